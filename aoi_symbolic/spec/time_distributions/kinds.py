"""The one place that lists the kinds of time."""

from collections.abc import Sequence

from ...algebra.rational_function import RationalFunction
from ..syntax.time_distributions import terms_of
from .base import TimeDistribution
from .bounded import Fixed, Uniform
from .gamma import Erlang, Exponential, Gamma
from .general import General
from .phase_type import AnyPhases, Hyperexponential
from .sums import sum_of

_SPECIFIC: list[type[TimeDistribution]]
_SPECIFIC = [Exponential, Erlang, Gamma, Hyperexponential, AnyPhases, Fixed, Uniform]


def time_named(name: str, arguments: Sequence[RationalFunction], clock: str) -> TimeDistribution:
    """A general time takes its symbols from the name of its clock, such as "service"."""
    kinds = {kind.name: kind for kind in _SPECIFIC}
    return sum_of(
        [
            General(tuple(own), clock) if kind == General.name else kinds[kind](tuple(own))
            for kind, own in terms_of(name, arguments)
        ]
    )
