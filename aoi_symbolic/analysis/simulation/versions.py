"""A counter of versions, run beside the record of a network."""

import random

import numpy as np

from ...errors import AoiError
from .log import DeliveryLog

_MOST_VERSIONS = 1e17


def versions_behind(log: DeliveryLog, rate: float, rng: random.Random) -> list[float]:
    """At evenly spaced times: the source's version, less that of the update which is held."""
    draws, count = np.random.default_rng(rng.getrandbits(64)), len(log.gaps)
    if count < 2:
        return []
    changes = np.cumsum(log.gaps)
    # With fixed times in the network, each look needs a place of its own within its step.
    looks = changes[0] + (np.arange(count) + draws.random(count)) * np.ptp(changes) / count
    births = (changes - np.array(log.ages))[np.searchsorted(changes, looks, side="right") - 1]
    times, which = np.unique(np.concatenate([looks, births]), return_inverse=True)
    if rate * np.ptp(times) > _MOST_VERSIONS:
        raise AoiError("a run would have too many versions to count; give a lower version_rate.")
    counter = np.cumsum(draws.poisson(rate * np.diff(times, prepend=times[0])))[which]
    return list((counter[:count] - counter[count:]).astype(float).tolist())
