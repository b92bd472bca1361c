"""The curves of a figure: a distribution against x, or quantities against a parameter."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..core.law import LawCore
from ..core.model import ModelCore
from ..errors import AoiError, warn_of
from ..printing.labels import LAW_TITLES, law_label, quantity_label
from ..printing.notation import Notation
from ..printing.numbers import to_digits
from ..reading.quantities import Quantity
from ..reading.ranges import Span, read_choices
from ..studies.comparison import Contender
from ..studies.grid import Axis, Choices, Failure, Grid, Point, split_choices
from ..studies.measures import in_terms_of, value_of
from ..studies.simulation import Estimate, Simulation, estimate_of, run_model
from ..studies.sweep import report_failures, sweep, sweep_law
from ..studies.workers import mapped
from .picture import Curve

_POINTS_IN_X, _POINTS_IN_A_RATE = 301, 61
_SAMPLES_IN_X, _SAMPLES_IN_A_RATE = 20, 8
_MOST_CURVES = 42
_TAIL, _LOG_TAIL = Fraction(1, 200), Fraction(1, 10**4)
"""What lies beyond the right edge, on a linear and on a logarithmic y-axis."""
_TOO_SHORT = "a run is too short for its model, so it gets no points. Simulate more messages."


class _Series(NamedTuple):
    """One law of one model, with the values that it runs through."""

    contender: Contender
    law: str
    grid: Grid


@dataclass(frozen=True)
class Request:
    contenders: Sequence[Contender]
    laws: Sequence[str]
    quantities: Sequence[Quantity]
    logs: tuple[bool, bool]
    run: tuple[int, int] | None
    """The messages and the seed of a simulation."""
    notation: Notation
    executor: Executor | None

    @property
    def law_name(self) -> str:
        """Empty if there are several."""
        return self.contenders[0].source.law_name(self.laws[0]) if len(self.laws) == 1 else ""

    def ylabel(self) -> str:
        if len(self.quantities) > 1:
            return "" if self.quantities[0].is_function else LAW_TITLES.get(self.law_name, "value")
        (quantity,) = self.quantities
        words = {"pdf": "density ", "mean": "mean ", "icdf": "quantile ", "iccdf": "quantile "}
        label = quantity_label(quantity, self.law_name, self.notation)
        return f"{words.get(quantity.kind, '')}${label}$"

    def series(self, grids: Sequence[Grid]) -> list[_Series]:
        pairs = product(zip(self.contenders, grids, strict=True), self.laws)
        return [_Series(contender, law, grid) for (contender, grid), law in pairs]

    def legend(self, series: _Series, point: Point, quantity: Quantity) -> str:
        """`point` may leave out the last axis."""
        parts = [series.contender.label(self.notation)] if len(self.contenders) > 1 else []
        name, has_laws = series.contender.source.law_name(series.law), len(self.laws) > 1
        if len(self.quantities) > 1:
            parts.append(f"${quantity_label(quantity, name, self.notation, has_laws)}$")
        elif has_laws:
            parts.append(law_label(name, self.notation))
        pairs = zip(series.grid.axes, point, strict=False)
        return ", ".join([*parts, *(axis.equation(tick, self.notation) for axis, tick in pairs)])

    def places(self, series: _Series) -> list[str]:
        """Those of its points, for messages."""
        lead = [series.contender.text] if len(self.contenders) > 1 else []
        lead += [series.law] if len(self.laws) > 1 else []
        texts = map(series.grid.point_text, series.grid.points())
        return [", ".join(filter(None, [*lead, text])) for text in texts]

    def swept(self, listed: Sequence[_Series], work: Any) -> list[list[Any]]:
        """For each series, the result of `work` on its law at each point."""
        found = []
        for contender, law, grid in listed:
            found.append(sweep_law(contender.source, grid, law, work, self.executor))
            contender.require_some(found[-1], is_alone=len(self.contenders) == 1)
        places = [place for series in listed for place in self.places(series)]
        report_failures(places, [result for results in found for result in results])
        return found

    def simulated(self, series: _Series, quantities: Sequence[Quantity]) -> list[list[float]]:
        """For each point, the estimates; none where there is no simulation."""
        if self.run is None:
            return [[] for _ in series.grid.points()]
        work = partial(_estimates, quantities, series.law, *self.run)
        results = sweep(series.contender.source, series.grid, work, self.executor)
        is_needed = len(self.contenders) == 1  # Of several models, the others may have points.
        report_failures(self.places(series), results, needs_one=is_needed)
        if [] in results:
            warn_of([_TOO_SHORT])
        return [[] if isinstance(result, Failure) else result for result in results]


def _estimates(
    quantities: Sequence[Quantity], law: str, messages: int, seed: int, model: ModelCore
) -> list[float]:
    run = run_model(model, messages, seed)
    wanted = [in_terms_of(quantity, model) for quantity in quantities] if run.is_long_enough else []
    return [_if_telling(estimate_of(run, quantity, law)) for quantity in wanted]


def _if_telling(estimate: Estimate) -> float:
    """Far in the tail an estimate rests on a few events, and is not drawn."""
    return estimate.value if estimate.error < abs(estimate.value) / 4 else math.nan


def _check_curves(count: int) -> None:
    if count > _MOST_CURVES:
        raise AoiError(f"{count} curves cannot be told apart; list fewer values, or use a table.")


# Against x.


def _with_reach(tail: Fraction, law: LawCore) -> tuple[LawCore, float]:
    law.domain.require_numbers("a figure")
    return law, float(value_of(Quantity("the range of x", "iccdf", tail), law, 4)) or 1.0


def _function_values(kinds: Sequence[str], xs: Sequence[float], law: LawCore) -> list[list[float]]:
    return [law.form.floats(kind, xs) for kind in kinds]


def _places(low: float, high: float, is_log: bool) -> tuple[list[float], list[float]]:
    """The x of a curve, and those of its simulated points."""
    spaced = np.geomspace if is_log else np.linspace
    marks = spaced(low, high, 2 * _SAMPLES_IN_X + 1)[1::2]
    return spaced(low, high, _POINTS_IN_X).tolist(), marks.tolist()


def _cropped(ys: Sequence[float]) -> list[float]:
    """On a logarithmic axis, one steep curve must not flatten the others."""
    floor = 1e-5 * max(ys)
    return [y if y > floor else math.nan for y in ys]


def curves_of_laws(
    laws: Mapping[str, LawCore], kind: str, is_log: bool, run: Simulation | None, notation: Notation
) -> list[Curve]:
    """One curve for each of several laws of one model."""
    high = max(_with_reach(_LOG_TAIL if is_log else _TAIL, law)[1] for law in laws.values())
    xs, marks = _places(0, high, is_log=False)
    curves = []
    for name, law in laws.items():
        ys = law.form.floats(kind, xs)
        found = [estimate_of(run, Quantity(kind, kind, Fraction(x)), name) for x in marks if run]
        samples = [(x, _if_telling(estimate)) for x, estimate in zip(marks, found, strict=False)]
        label = law_label(name, notation) if len(laws) > 1 else ""
        curves.append(Curve(label, xs, _cropped(ys) if is_log else ys, samples=samples))
    return curves


def against_x(request: Request, x: object) -> tuple[list[Curve], str]:
    """The curves, and the label of the x-axis. `x` is the user's range, if any."""
    span = None if x is None else read_choices("x", x)
    if x is not None and not (isinstance(span, Span) and 0 <= span.low < span.high < 1e300):
        raise AoiError("x takes a range from 0 up, such as x=0..10.")
    grids = [Grid.read(each.source, *split_choices(each.values)) for each in request.contenders]
    listed, (is_logx, is_logy) = request.series(grids), request.logs
    kinds = [quantity.kind for quantity in request.quantities]
    _check_curves(sum(len(series.grid.points()) for series in listed) * len(kinds))
    found = request.swept(listed, partial(_with_reach, _LOG_TAIL if is_logy else _TAIL))
    if isinstance(span, Span):
        low, high = float(span.low), float(span.high)
    else:
        low, high = 0.0, max(r[1] for row in found for r in row if not isinstance(r, Failure))
    xs, marks = _places(low or high / 1000 if is_logx else low, high, is_logx)
    at_marks = [Quantity(kind, kind, Fraction(x)) for kind in kinds for x in marks]
    curves = []
    for series, results in zip(listed, found, strict=True):
        kept = [i for i, result in enumerate(results) if not isinstance(result, Failure)]
        laws, points, places = (
            [results[i][0] for i in kept],
            series.grid.points(),
            request.places(series),
        )
        lines = mapped(partial(_function_values, kinds, xs), laws, request.executor, "curve")
        report_failures([places[i] for i in kept], lines)
        estimates = request.simulated(series, at_marks)
        for i, rows in zip(kept, lines, strict=True):
            for place, ys in enumerate([] if isinstance(rows, Failure) else rows):
                samples = list(zip(marks, estimates[i][place * len(marks) :], strict=False))
                ys = _cropped(ys) if is_logy and span is None else ys
                label = request.legend(series, points[i], request.quantities[place])
                curves.append(Curve(label, xs, ys, samples=samples))
    return curves, f"{LAW_TITLES.get(request.law_name, '')} ${request.notation.tex('x')}$".strip()


# Against a parameter.


def _numbers(quantities: Sequence[Quantity], law: LawCore) -> list[float]:
    law.domain.require_numbers("a figure")
    return [float(to_digits(value_of(quantity, law, 8), 12)) for quantity in quantities]


def _horizontal(contenders: Sequence[Contender]) -> str:
    """The parameter on the x-axis: a range of a rate, else any range, else the longest list."""
    ranks: dict[str, tuple[bool, int]] = {}
    for each in contenders:
        for key, choices in split_choices(each.values)[1].items():
            parameter = each.source.parameter(key)
            rank = (True, parameter.is_rate) if isinstance(choices, Span) else (False, len(choices))
            ranks.setdefault(parameter.name, rank)
    if not ranks:
        raise AoiError(
            "a quantity is drawn against a parameter; give one a range, such as lam=0.1..10."
        )
    return max(ranks, key=ranks.__getitem__)


def _smooth_values(key: str, span: Span, is_log: bool) -> list[Fraction]:
    if is_log and span.low <= 0:
        raise AoiError(f"a logarithmic axis needs a range of {key} that starts above 0.")
    # Most quantities turn sharply at low rates, where even steps would be too coarse.
    even = [] if is_log else replace(span, points=_POINTS_IN_A_RATE // 2).values()
    count = _POINTS_IN_A_RATE // 2 if even else _POINTS_IN_A_RATE
    steps = replace(span, points=count, is_log=span.low > 0)
    return sorted({*even, *steps.values()})


def _exists_at_zero(contender: Contender, swept: Mapping[str, Choices], key: str) -> bool:
    """A range from 0 starts just above it if the model does not exist there."""
    first = {k: v.low if isinstance(v, Span) else v[0] for k, v in swept.items()}
    if first[key] != 0:
        return False
    try:
        contender.source.model(contender.source.read({**contender.values, **first}))
    except AoiError:
        return False
    return True


def _grid_along(contender: Contender, across: str, is_log: bool) -> Grid:
    """The parameter of the x-axis comes last, in rising order, if the model runs through it."""
    source, (single, swept) = contender.source, split_choices(contender.values)

    def expand(key: str, span: Span) -> Sequence[object]:
        if source.parameter(key).name != across or not source.parameter(key).is_rate:
            return span.values()
        values = span.values() if span.points else _smooth_values(key, span, is_log)
        return [v for v in values if v or _exists_at_zero(contender, swept, key)]

    read = Grid.read(source, single, swept, expand)
    axis = next((axis for axis in read.axes if axis.parameter.name == across), None)
    if axis is None:
        return read
    if any(tick.number is None for tick in axis.ticks):
        raise AoiError(f"{axis.key} is on the x-axis, so each of its values must be a number.")
    numbers = sorted(tick.number for tick in axis.ticks if tick.number is not None)
    if is_log and not (numbers := [number for number in numbers if number > 0]):
        raise AoiError(f"a logarithmic axis needs values of {axis.key} above 0.")
    return Grid(read.fixed, [*(a for a in read.axes if a is not axis), axis.through(numbers)])


def _last_axis(grid: Grid, across: str) -> Axis | None:
    return grid.axes[-1] if grid.axes and grid.axes[-1].parameter.name == across else None


def _floats(axis: Axis) -> list[float]:
    return [float(to_digits(tick.number or Fraction(), 17)) for tick in axis.ticks]


def against_parameter(request: Request) -> tuple[list[Curve], str]:
    """The curves, and the label of the x-axis. A model without that parameter is a level line."""
    across = _horizontal(request.contenders)
    grids = [_grid_along(each, across, request.logs[0]) for each in request.contenders]
    axes = [axis for grid in grids if (axis := _last_axis(grid, across))]
    all_xs, listed = [x for axis in axes for x in _floats(axis)], request.series(grids)
    others = (Grid({}, [a for a in s.grid.axes if a.parameter.name != across]) for s in listed)
    _check_curves(sum(len(grid.points()) for grid in others) * len(request.quantities))
    found, curves = request.swept(listed, partial(_numbers, request.quantities)), []
    for series, results in zip(listed, found, strict=True):
        if axis := _last_axis(series.grid, across):
            curves += _along(request, series, axis, results)
        else:
            curves += _level(request, series, [min(all_xs), max(all_xs)], results)
    return curves, f"${axes[0].label(request.notation)}$"


def _along(request: Request, series: _Series, axis: Axis, results: Sequence[Any]) -> list[Curve]:
    xs, others = _floats(axis), Grid(series.grid.fixed, series.grid.axes[:-1])
    spaced = np.geomspace if request.logs[0] else np.linspace
    wanted = spaced(xs[0], xs[-1], 2 * _SAMPLES_IN_A_RATE + 1)[1::2]
    marks = sorted({int(np.abs(np.array(xs) - x).argmin()) for x in wanted})
    sampled = [*others.axes, replace(axis, ticks=[axis.ticks[i] for i in marks])]
    at_marks = series._replace(grid=Grid(others.fixed, sampled))
    estimates, curves = request.simulated(at_marks, request.quantities), []
    for (row, point), (place, quantity) in product(
        enumerate(others.points()), enumerate(request.quantities)
    ):
        cells = results[row * len(xs) : (row + 1) * len(xs)]
        ys = [math.nan if isinstance(cell, Failure) else cell[place] for cell in cells]
        pairs = zip(marks, estimates[row * len(marks) :], strict=False)
        samples = [(xs[i], estimate[place]) for i, estimate in pairs if estimate]
        is_discrete = not axis.parameter.is_rate or len(xs) < 12
        curves.append(Curve(request.legend(series, point, quantity), xs, ys, is_discrete, samples))
    return curves


def _level(
    request: Request, series: _Series, ends: Sequence[float], results: Sequence[Any]
) -> list[Curve]:
    estimates, curves = request.simulated(series, request.quantities), []
    middle = math.sqrt(ends[0] * ends[1]) if request.logs[0] else sum(ends) / 2
    for point, result, estimate in zip(series.grid.points(), results, estimates, strict=True):
        for place, quantity in enumerate([] if isinstance(result, Failure) else request.quantities):
            samples = [(middle, estimate[place])] if estimate else []
            label = request.legend(series, point, quantity)
            curves.append(Curve(label, ends, [result[place]] * 2, samples=samples))
    return curves
