"""`aoi plot`: a distribution against x, or quantities against a parameter."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from ..core.law import LawCore
from ..core.model import ModelCore
from ..errors import AoiError, quoted
from ..files import check_file, write_files
from ..models.sources import Source, Subject, files_of, source_of
from ..printing.labels import LAW_TITLES, quantity_label
from ..printing.latex_output import read_width
from ..printing.numbers import to_digits
from ..progress import stage
from ..reading.quantities import CURVES, Quantity, read_law_name, read_quantities
from ..reading.ranges import Span, read_choices
from ..studies.grid import Choices, Failure, Grid, Point, split_choices
from ..studies.measures import value_of
from ..studies.simulation import MESSAGES, Estimate, Simulation, estimate_of, read_run, run_model
from ..studies.sweep import report_failures, sweep, sweep_law
from ..studies.workers import mapped
from .drawing import FORMATS, Curve, content, draw

_POINTS_IN_X, _POINTS_IN_A_RATE = 301, 61
_SAMPLES_IN_X, _SAMPLES_IN_A_RATE = 20, 8
_MOST_CURVES = 42
_HALF_A_PAGE = 226
_TAIL, _LOG_TAIL = Fraction(1, 200), Fraction(1, 10**4)
"""What lies beyond the right edge, on a linear and on a logarithmic y-axis."""


@dataclass(frozen=True)
class _Request:
    source: Source
    law: str
    quantities: Sequence[Quantity]
    logs: tuple[bool, bool]
    run: tuple[int, int] | None
    """The messages and the seed of a simulation."""
    executor: Executor | None

    @property
    def name(self) -> str:
        return self.source.law_name(self.law)

    def legend(self, grid: Grid, point: Point, quantity: Quantity) -> str:
        pairs = zip(grid.axes, point, strict=True)
        parts = [f"${axis.parameter.label} = {tick.label}$" for axis, tick in pairs]
        if len(self.quantities) > 1:
            parts.insert(0, f"${quantity_label(quantity, self.name)}$")
        return ", ".join(parts)

    def ylabel(self) -> str:
        if len(self.quantities) > 1:
            return LAW_TITLES.get(self.name, "value") if not self.quantities[0].is_function else ""
        (quantity,) = self.quantities
        words = {"pdf": "density ", "mean": "mean ", "icdf": "quantile ", "iccdf": "quantile "}
        return f"{words.get(quantity.kind, '')}${quantity_label(quantity, self.name)}$"

    def simulated(self, grid: Grid, quantities: Sequence[Quantity]) -> list[list[float]]:
        """For each point, the estimates; none where there is no simulation."""
        if self.run is None:
            return [[] for _ in grid.points()]
        work = partial(_estimates, quantities, self.law, *self.run)
        results = sweep(self.source, grid, work, self.executor)
        report_failures(grid, grid.points(), results)
        return [[] if isinstance(result, Failure) else result for result in results]


def _estimates(
    quantities: Sequence[Quantity], law: str, messages: int, seed: int, model: ModelCore
) -> list[float]:
    run = run_model(model, messages, seed)
    return [_if_telling(estimate_of(run, quantity, law)) for quantity in quantities]


def _if_telling(estimate: Estimate) -> float:
    """Far in the tail an estimate rests on a few events, and is not drawn."""
    return estimate.value if estimate.error < abs(estimate.value) / 4 else math.nan


def _with_reach(tail: Fraction, law: LawCore) -> tuple[LawCore, float]:
    law.domain.require_numbers("a figure")
    return law, float(value_of(Quantity("the range of x", "iccdf", tail), law, 4)) or 1.0


def _function_values(kinds: Sequence[str], xs: Sequence[float], law: LawCore) -> list[list[float]]:
    return [law.form.floats(kind, xs) for kind in kinds]


def laws_figure(laws: Mapping[str, LawCore], kind: str, run: Simulation | None) -> Figure:
    """The pdf, or the ccdf on a logarithmic axis, of several laws of one model."""
    is_log = kind == "ccdf" and any(law.form.atom != 1 for law in laws.values())
    high = max(_with_reach(_LOG_TAIL if is_log else _TAIL, law)[1] for law in laws.values())
    xs, marks = _places(0, high, is_log=False)
    curves = []
    for name, law in laws.items():
        ys = law.form.floats(kind, xs)
        found = [estimate_of(run, Quantity(kind, kind, Fraction(x)), name) for x in marks if run]
        samples = [(x, _if_telling(estimate)) for x, estimate in zip(marks, found, strict=False)]
        label = LAW_TITLES.get(name, "") if len(laws) > 1 else ""
        curves.append(Curve(label, xs, _cropped(ys) if is_log else ys, samples=samples))
    ylabel = f"${quantity_label(Quantity(kind, kind), '')}$"
    return draw(curves, ("$x$", ylabel), (False, is_log), _HALF_A_PAGE)


def _places(low: float, high: float, is_log: bool) -> tuple[list[float], list[float]]:
    """The x of a curve, and those of its simulated points."""
    spaced = np.geomspace if is_log else np.linspace
    marks = spaced(low, high, 2 * _SAMPLES_IN_X + 1)[1::2]
    return spaced(low, high, _POINTS_IN_X).tolist(), marks.tolist()


def _cropped(ys: Sequence[float]) -> list[float]:
    """On a logarithmic axis, one steep curve must not flatten the others."""
    floor = 1e-5 * max(ys)
    return [y if y > floor else math.nan for y in ys]


def _numbers(quantities: Sequence[Quantity], law: LawCore) -> list[float]:
    law.domain.require_numbers("a figure")
    return [float(to_digits(value_of(quantity, law, 8), 12)) for quantity in quantities]


def _check_curves(count: int) -> None:
    if count > _MOST_CURVES:
        raise AoiError(f"{count} curves cannot be told apart; list fewer values, or use a table.")


def _against_x(request: _Request, values: dict[str, object]) -> tuple[list[Curve], str]:
    span = read_choices("x", values.pop("x")) if "x" in values else "automatic"
    if span != "automatic" and not (isinstance(span, Span) and 0 <= span.low < span.high < 1e300):
        raise AoiError("x takes a range from 0 up, such as x=0..10.")
    grid, (is_logx, is_logy) = Grid.read(request.source, *split_choices(values)), request.logs
    points, kinds = grid.points(), [quantity.kind for quantity in request.quantities]
    _check_curves(len(points) * len(kinds))
    work = partial(_with_reach, _LOG_TAIL if is_logy else _TAIL)
    found = sweep_law(request.source, grid, request.law, work, request.executor)
    report_failures(grid, points, found)
    kept = {i: result for i, result in enumerate(found) if not isinstance(result, Failure)}
    high = float(span.high) if isinstance(span, Span) else max(r for _, r in kept.values())
    low = float(span.low) if isinstance(span, Span) else 0.0
    if is_logx and not low:
        low = high / 1000
    xs, marks = _places(low, high, is_logx)
    laws = [law for law, _ in kept.values()]
    lines = mapped(partial(_function_values, kinds, xs), laws, request.executor, "curve")
    report_failures(grid, [points[i] for i in kept], lines)
    at_marks = [Quantity(kind, kind, Fraction(x)) for kind in kinds for x in marks]
    estimates = request.simulated(grid, at_marks)
    curves = []
    for i, rows in zip(kept, lines, strict=True):
        for place, ys in enumerate([] if isinstance(rows, Failure) else rows):
            samples = list(zip(marks, estimates[i][place * len(marks) :], strict=False))
            ys = _cropped(ys) if is_logy and not isinstance(span, Span) else ys
            label = request.legend(grid, points[i], request.quantities[place])
            curves.append(Curve(label, xs, ys, samples=samples))
    return curves, f"{LAW_TITLES.get(request.name, '')} $x$".strip()


def _horizontal(swept: Mapping[str, Choices], source: Source) -> str:
    """The parameter on the x-axis: a range of a rate, else any range, else the longest list."""
    if not swept:
        raise AoiError(
            "a quantity is drawn against a parameter; give one a range, such as lam=0.1..10."
        )

    def rank(key: str) -> tuple[bool, int]:
        choices = swept[key]
        if isinstance(choices, Span):
            return True, source.parameter(key).is_rate
        return False, len(choices)

    return max(swept, key=rank)


def _smooth_values(key: str, span: Span, is_log: bool) -> list[Fraction]:
    if is_log and span.low <= 0:
        raise AoiError(f"a logarithmic axis needs a range of {key} that starts above 0.")
    # Most quantities turn sharply at low rates, where even steps would be too coarse.
    even = [] if is_log else replace(span, points=_POINTS_IN_A_RATE // 2).values()
    count = _POINTS_IN_A_RATE // 2 if even else _POINTS_IN_A_RATE
    steps = replace(span, points=count, is_log=span.low > 0)
    return sorted({*even, *steps.values()})


def _exists_at_zero(
    request: _Request, single: Mapping[str, object], swept: Mapping[str, Choices], key: str
) -> bool:
    """A range from 0 starts just above it if the model does not exist there."""
    first = {k: v.low if isinstance(v, Span) else v[0] for k, v in swept.items()}
    if first[key] != 0:
        return False
    try:
        request.source.model(request.source.read({**single, **first}))
    except AoiError:
        return False
    return True


def _against_parameter(request: _Request, values: dict[str, object]) -> tuple[list[Curve], str]:
    single, swept = split_choices(values)
    across = _horizontal(swept, request.source)
    is_discrete = not request.source.parameter(across).is_rate

    def expand(key: str, span: Span) -> Sequence[object]:
        if key != across or is_discrete:
            return span.values()
        values = span.values() if span.points else _smooth_values(key, span, request.logs[0])
        return [v for v in values if v or _exists_at_zero(request, single, swept, key)]

    read = Grid.read(request.source, single, swept, expand)
    (axis,) = (axis for axis in read.axes if axis.key == across)
    if any(tick.number is None for tick in axis.ticks):
        raise AoiError(f"{across} is on the x-axis, so each of its values must be a number.")
    numbers = sorted(tick.number for tick in axis.ticks if tick.number is not None)
    if request.logs[0] and not (numbers := [number for number in numbers if number > 0]):
        raise AoiError(f"a logarithmic axis needs values of {across} above 0.")
    xs = [float(to_digits(number, 17)) for number in numbers]
    others = Grid(read.fixed, [other for other in read.axes if other is not axis])
    _check_curves(len(others.points()) * len(request.quantities))
    grid = Grid(read.fixed, [*others.axes, axis.through(numbers)])
    work = partial(_numbers, request.quantities)
    results = sweep_law(request.source, grid, request.law, work, request.executor)
    report_failures(grid, grid.points(), results)

    spaced = np.geomspace if request.logs[0] else np.linspace
    wanted = spaced(xs[0], xs[-1], 2 * _SAMPLES_IN_A_RATE + 1)[1::2]
    marks = sorted({int(np.abs(np.array(xs) - x).argmin()) for x in wanted})
    sampled = Grid(read.fixed, [*others.axes, axis.through(numbers[i] for i in marks)])
    estimates = request.simulated(sampled, request.quantities)
    curves = []
    for (row, point), (place, quantity) in product(
        enumerate(others.points()), enumerate(request.quantities)
    ):
        cells = results[row * len(xs) : (row + 1) * len(xs)]
        ys = [math.nan if isinstance(cell, Failure) else cell[place] for cell in cells]
        found = zip(marks, estimates[row * len(marks) :], strict=False)
        samples = [(xs[i], estimate[place]) for i, estimate in found if estimate]
        label = request.legend(others, point, quantity)
        curves.append(Curve(label, xs, ys, is_discrete or len(xs) < 12, samples))
    return curves, f"${axis.parameter.label}$"


def plot(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    law: str = "age",
    show: str | Iterable[str] = "pdf",
    out: str | os.PathLike[str] | None = None,
    logx: bool = False,
    logy: bool = False,
    simulate: bool = False,
    messages: int = MESSAGES,
    seed: int = 0,
    width: str | float = "column",
    executor: Executor | None = None,
    **named: object,
) -> Figure:
    """The figure that `aoi plot` draws, which also goes to `out`: a PDF, SVG or PNG file.

    `pdf`, `cdf` and `ccdf` are drawn against x, over `x="0..10"` if that is given. Other quantities
    are drawn against the parameter that has a range. Each other listed value gets a curve.
    """
    path = None if out is None else check_file(out, files_of(model))
    suffix = "pdf" if path is None else path.suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise AoiError(f"the name {quoted(os.fspath(out or ''))} must end in .pdf, .svg or .png.")
    quantities, points = read_quantities(show), read_width(width)
    is_function = quantities[0].is_function
    if any(
        q.is_function != is_function or (is_function and q.kind not in CURVES) for q in quantities
    ):
        raise AoiError(
            "a figure shows pdf, cdf and ccdf against x, or numbers such as mean and ccdf:2 "
            "against a parameter. Choose quantities of one of these kinds."
        )
    run = read_run(messages, seed) if simulate else None
    request = _Request(
        source_of(model), read_law_name(law), quantities, (logx, logy), run, executor
    )
    collect = _against_x if is_function else _against_parameter
    curves, xlabel = collect(request, {**(values or {}), **named})
    with stage("drawing"):
        figure = draw(curves, (xlabel, request.ylabel()), request.logs, points)
        if path is not None:
            write_files({path: content(figure, suffix)})
    return figure
