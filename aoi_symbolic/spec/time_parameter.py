"""The parameters that take a time distribution: those of a queue, and a model's clocks."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from ..errors import AoiError, located, quoted
from .given import GivenDistribution
from .parameters.domain import Domain
from .parameters.kinds import Parameter
from .sources.base import BuiltSource, HasSource
from .syntax.arguments import read_rate, split_list
from .syntax.expressions import TypedFormula
from .syntax.time_distributions import WrittenTime, not_a_time, read_time
from .time_distributions.base import TimeDistribution
from .time_distributions.general import moment_symbol
from .time_distributions.kinds import time_named


@runtime_checkable
class HasPhases(Protocol):
    """A distribution that knows its initial vector and its matrix."""

    def as_time(self) -> WrittenTime: ...


@dataclass(frozen=True)
class TimeParameter(Parameter):
    @property
    def usage(self) -> str:
        return f"[{self.name}=TIME]"

    def read(self, given: object) -> WrittenTime | TypedFormula | None:
        """A plain number is passed on, since it may be for a symbol, as in `mu=1/service`."""
        if given is None or isinstance(given, WrittenTime):
            return given
        with located(self.name):
            if isinstance(given, HasSource):
                return _time_of(given)
            try:
                return read_time(given, moment_symbol(self.name, 1))
            except AoiError:
                with suppress(AoiError):
                    terms = split_list(str(given).lower(), "+")
                    names_a_time = any(re.match(r"exp|general\b", term) for term in terms)
                    if not names_a_time:
                        return read_rate(self.name, given)
                raise

    def written(self, value: object) -> WrittenTime:
        with located(self.name):
            if isinstance(value, TypedFormula):
                raise not_a_time(str(value.expr))
        assert isinstance(value, WrittenTime)
        return value

    def time(self, written: WrittenTime, domain: Domain) -> TimeDistribution:
        arguments = [domain.ratio(argument.expr) for argument in written.arguments]
        return time_named(written.name, arguments, self.name)


def _time_of(given: HasSource) -> WrittenTime:
    """The phase-type time behind a `Law`."""
    source = given.__aoi_source__()
    system = source.record.system if isinstance(source, BuiltSource) else None
    if not (isinstance(system, GivenDistribution) and isinstance(system.distribution, HasPhases)):
        raise AoiError(
            f"{quoted(given)} cannot be a time distribution, because it has no known "
            "phase-type representation. Build it with Law.from_phase_type."
        )
    return system.distribution.as_time()


ARRIVAL = TimeParameter(
    "arrival",
    replaces=("lam", "arrival_stages"),
    about='The interarrival time distribution, such as "det(1)" or "general". It replaces lam.',
)
SERVICE = TimeParameter(
    "service",
    replaces=("mu", "service_stages"),
    about='The service time distribution, such as "det(1)" or "general". It replaces mu.',
)
OTHER_SERVICE = TimeParameter(
    "other_service",
    needs="other",
    about="The service time distribution of the other sources' updates. By default it is ours.",
)
