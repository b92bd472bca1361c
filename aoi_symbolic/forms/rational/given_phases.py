"""A law that a user gave by its phases. It keeps them, so that it can be the time of a queue."""

from dataclasses import dataclass
from typing import Any

from ...algebra.polynomials import Ring
from ...algebra.ratio import Ratio
from ...algebra.symbols import name_of
from ...parameters.domain import Condition, Domain, Substitution
from ...parameters.origin import Origin
from ...reading.expressions import Formula, read_formula
from ...reading.times import WrittenTime, read_phase_type
from ...times.phase_type import AnyPhases
from .form import RationalForm


@dataclass(frozen=True, eq=False)
class GivenPhasesForm(RationalForm):
    entries: tuple[Ratio, ...]
    """The start, and then the matrix row by row."""

    kind = "given phases"

    def as_time(self) -> WrittenTime:
        return WrittenTime("ph", tuple(read_formula(entry.expr()) for entry in self.entries))

    def sure_conditions(self, domain: Domain) -> list[Condition]:
        return []

    def substituted(self, change: Substitution) -> "GivenPhasesForm":
        return GivenPhasesForm(change(self.function), tuple(map(change, self.entries)))

    def to_data(self) -> Any:
        return [each.to_data() for each in (self.function, *self.entries)]

    @classmethod
    def from_data(cls, ring: Ring, data: Any) -> "GivenPhasesForm":
        function, *entries = (Ratio.from_data(ring, *each) for each in data)
        return cls(function, tuple(entries))


def read_phases(start: object, matrix: object) -> tuple[Origin, Domain, GivenPhasesForm]:
    written = read_phase_type(start, matrix)
    free = Domain.of({name_of(v): Formula.of_symbol(v) for v in written.symbols})
    time = AnyPhases(tuple(free.ratio(argument.expr) for argument in written.arguments))
    domain = free.requiring(time.conditions_of_a_law())
    origin = Origin(f"the time {time.text[:200]}", ())
    return origin, domain, GivenPhasesForm(time.function, time.arguments)
