"""Work at each point of a grid. A model is derived once for each shape, if that pays."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, TypeVar

from ...distributions.record import LawRecord
from ...errors import LimitError, NotADistribution, warn_of
from ...solvers.selection import construct, require_solvable, select_solver
from ...spec.model import ModelRecord
from ...spec.parameters.domain import Domain, Rates
from ...spec.parameters.kinds import Value, as_rate
from ...spec.sources.base import ModelSource, Values
from ...spec.syntax.arguments import read_rate
from ...spec.syntax.parser import is_name
from ...spec.values import with_values
from .grid import Failure, Grid
from .workers import attempt, mapped

T = TypeVar("T")
Setting = Mapping[str, Value | Failure]

_MOST_REPORTED = 20


@dataclass(frozen=True)
class ParametricModel:
    """A model at `values`, with some rates still to come."""

    source: ModelSource
    values: Values
    generic: ModelRecord | None
    """The model with those rates as symbols; None if it is a distribution only at some of their
    values.
    """

    @classmethod
    def open(
        cls, source: ModelSource, values: Values, rates: Iterable[str], law: str | None
    ) -> "ParametricModel":
        """If only one `law` is needed, a small model derives it now, with the rates as symbols."""
        # A key that is no name cannot be a symbol. With any value it is then refused as unknown.
        symbols = {key: read_rate(key, key if is_name(key) else 1) for key in rates}
        try:
            model = source.model({**values, **symbols})
            if select_solver(model).is_small and law is not None and symbols:
                model = construct(model, law).to_rational().as_model()
        except NotADistribution:
            return cls(source, values, None)
        return cls(source, values, model)

    def at(self, given: Values) -> ModelRecord:
        """At the edge of the domain the generic distribution may not hold, so the model is built
        anew.
        """
        rates = {key: as_rate(value) for key, value in given.items()}
        if self.generic is None or _is_at_edge(self.generic.domain, rates):
            model = self.source.model({**self.values, **given})
        else:
            model = with_values(self.generic, rates, self.values)
        require_solvable(model)
        return model


def _is_at_edge(domain: Domain, rates: Rates) -> bool:
    if any(rate and (rate.is_infinite or rate.expr.is_nonpositive) for rate in rates.values()):
        return True
    if not any(condition.may_be_zero for condition in domain.conditions):
        return False
    return domain.substitution(rates).reaches_zero


def _checked(setting: Setting) -> dict[str, Value]:
    values = {}
    for key, value in setting.items():
        if isinstance(value, Failure):
            raise value.error
        values[key] = value
    return values


def _family(
    source: ModelSource, rates: list[str], law: str | None, setting: Setting
) -> ParametricModel:
    return ParametricModel.open(source, _checked(setting), rates, law)


def _cell(
    work: Callable[[ModelRecord], T], item: tuple[ParametricModel | Failure, Setting]
) -> tuple[T, list[str]]:
    """The result, and the warnings about it. A worker's own warnings would reach nobody."""
    family, rates = item
    if isinstance(family, Failure):
        raise family.error
    model = family.at(_checked(rates))
    return work(model), list(model.origin.warnings)


def _on_law(work: Callable[[LawRecord], T], law: str, model: ModelRecord) -> T:
    return work(construct(model, law))


def sweep_metric(
    source: ModelSource,
    grid: Grid,
    law: str,
    work: Callable[[LawRecord], T],
    executor: Executor | None,
    keeps_model: bool,
) -> list[T | Failure]:
    """`work` on one distribution at each of the grid's points.

    The distribution may have to keep its whole model.
    """
    return sweep(source, grid, partial(_on_law, work, law), executor, None if keeps_model else law)


def sweep(
    source: ModelSource,
    grid: Grid,
    work: Callable[[ModelRecord], T],
    executor: Executor | None,
    law: str | None = None,
) -> list[T | Failure]:
    """`work` on the model at each of the grid's points. It may say that it needs only one `law`."""
    shapes = [axis for axis in grid.axes if not axis.parameter.is_rate]
    rates = [axis.key for axis in grid.axes if axis.parameter.is_rate]
    ticks = {axis.key: axis.ticks for axis in grid.axes}

    def setting(places: Iterable[int]) -> Setting:
        pairs = zip(shapes, places, strict=True)
        return {**grid.fixed, **{axis.key: axis.ticks[place].value for axis, place in pairs}}

    # A size past a limit is refused before the long work, and not after it.
    for far in shapes:
        for end in (0, -1):
            corner = setting(end if axis is far else 0 for axis in shapes)
            outcome = attempt(partial(_family, source, rates, None), corner)
            if isinstance(outcome, Failure) and isinstance(outcome.error, LimitError):
                raise outcome.error

    rows = list(product(*(range(len(axis.ticks)) for axis in shapes)))
    opening = partial(_family, source, rates, law)
    families = mapped(opening, [setting(row) for row in rows], executor, "deriving")
    by_shape = dict(zip(rows, families, strict=True))
    cells = []
    for row in product(*(range(len(axis.ticks)) for axis in grid.axes)):
        place = dict(zip(ticks, row, strict=True))
        family = by_shape[tuple(place[axis.key] for axis in shapes)]
        cells.append((family, {key: ticks[key][place[key]].value for key in rates}))
    found = mapped(partial(_cell, work), cells, executor, "cell")
    warnings = (warning for cell in found if not isinstance(cell, Failure) for warning in cell[1])
    warn_of(list(dict.fromkeys(warnings))[:_MOST_REPORTED])
    return [cell if isinstance(cell, Failure) else cell[0] for cell in found]


def report_failures(places: Sequence[str], results: Sequence[Any], needs_one: bool = True) -> None:
    """Warn of each failed cell by its place. If all failed and it `needs_one`, raise the first."""
    failed = [(p, r) for p, r in zip(places, results, strict=True) if isinstance(r, Failure)]
    if needs_one and failed and len(failed) == len(results):
        raise failed[0][1].error
    lines = [f"at {p}: {failure.error}" for p, failure in failed[:_MOST_REPORTED]]
    if len(failed) > _MOST_REPORTED:
        lines.append(f"and at {len(failed) - _MOST_REPORTED} more points.")
    if lines:
        summary = f"{len(failed)} of {len(results)} cells failed; the others are kept."
        warn_of(["\n  ".join([summary, *lines])])
