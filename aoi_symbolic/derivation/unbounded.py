"""The M/M/1 queue in order of arrival, which has no finite chain. Every delivery is informative."""

from ..algebra.ratio import Ratio
from ..phases.graph import Phased, in_series


def unbounded_laws(lam: Ratio, mu: Ratio) -> dict[str, Ratio]:
    """The four transforms, from the sojourn time and Burke's theorem.

    A peak is the longer of an interarrival time and the previous sojourn, and then a service.
    """
    s = Ratio.variable(lam.ring)
    gap, service, sojourn = (rate / (s + rate) for rate in (lam, mu, mu - lam))
    peak = (gap + sojourn - service) * service
    laws = {
        "age": lam * (sojourn - peak) / s,
        "delivery_age": sojourn,
        "peak_age": peak,
        "interdelivery": gap,
    }
    return {name: transform.reduced() for name, transform in laws.items()}


def unbounded_age(lam: Ratio, mu: Ratio) -> Ratio:
    """The age's transform in its known closed form, as a check on `unbounded_laws`."""
    s, spare = Ratio.variable(lam.ring), mu - lam
    return spare / (s + spare) - spare * s * (s + lam + mu) / ((s + mu) ** 2 * (s + lam))


def unbounded_graph(law: str, lam: Ratio, mu: Ratio) -> Phased:
    """Each law as a mixture of sums of gaps, services and sojourns."""
    load, spare, one = lam / mu, mu - lam, Ratio.constant(lam.ring, 1)
    mixtures = {
        "age": [
            (1 - load, [lam, mu]),
            ((1 - load) * load, [lam, mu, mu]),
            (load**2, [spare, mu, mu]),
        ],
        "delivery_age": [(one, [spare])],
        "peak_age": [(1 - load, [lam, mu, mu]), (load, [spare, mu, mu])],
        "interdelivery": [(one, [lam])],
    }
    return in_series(mixtures[law])
