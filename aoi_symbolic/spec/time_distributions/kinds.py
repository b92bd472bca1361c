"""The one place that lists the kinds of time."""

from collections.abc import Sequence
from typing import Literal

from ...algebra.rational_function import RationalFunction
from .base import TimeDistribution
from .bounded import Fixed, Uniform
from .gamma import Erlang, Exponential, Gamma
from .general import GeneralArrival, GeneralService
from .phase_type import AnyPhases, Hyperexponential

Role = Literal["arrival", "service"]

GENERAL: dict[Role, type[GeneralService]] = {"arrival": GeneralArrival, "service": GeneralService}
_SPECIFIC: list[type[TimeDistribution]]
_SPECIFIC = [Exponential, Erlang, Gamma, Hyperexponential, AnyPhases, Fixed, Uniform]


def time_named(name: str, arguments: Sequence[RationalFunction], role: Role) -> TimeDistribution:
    kinds = {kind.name: kind for kind in (*_SPECIFIC, GENERAL[role])}
    return kinds[name](tuple(arguments))
