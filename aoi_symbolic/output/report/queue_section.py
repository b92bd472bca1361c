"""What a report says of an unbounded queue: its times, and its transforms for any time."""

from dataclasses import dataclass, replace

from ...algebra.formulas.formula import Formula
from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import lam, mu, name_of, s, symbol
from ...analysis.formulas.renaming import giving_way
from ...solvers.queues.solver import queue_distribution
from ...solvers.queues.transforms import formulas_for
from ...spec.queue import Queue
from ...spec.syntax.quantities import METRICS, Quantity
from ...spec.time_distributions.gamma import Exponential
from ...spec.time_distributions.general import General, moment_symbol
from ..latex.labels import quantity_label
from ..latex.time_distributions import time_latex
from .page_layout import PageLayout, PlacedFormulas, Statement
from .section import ModelSection


@dataclass(frozen=True)
class QueueSection(ModelSection):
    rule: str
    times: dict[str, str]
    """The time distributions in LaTeX, by their roles."""
    examples: list[str]
    """What stands for each general time where numbers are needed."""
    is_shared: bool
    method: str
    """The name of its formulas."""
    transforms: PlacedFormulas | None
    """The transforms for a general time in the place of the one that is not exponential."""
    inversion: str
    """The method of inversion: "steps", "fractions" or "series"."""


def _for_any_time(queue: Queue, role: str) -> Queue:
    other = symbol("other")
    means = {name: moment_symbol(name, 1) for name in ("arrival", "service")}
    ring = Ring([lam, mu, other, *means.values()])
    arrival, service = (
        General((RationalFunction.from_expr(ring, mean),), name)
        if name == role
        else Exponential((RationalFunction.from_expr(ring, lam if name == "arrival" else mu),))
        for name, mean in means.items()
    )
    rate = RationalFunction.from_expr(ring, other) * (1 if queue.other else 0)
    return replace(queue, arrival=arrival, service=service, other=rate)


def queue_section(queue: Queue, page: PageLayout) -> QueueSection:
    formulas, notation, transforms = formulas_for(queue), page.notation, None
    method = formulas.name if formulas else "unlimited"
    if method not in ("unlimited", "fixed delay", "shared", "phases"):
        role = "arrival" if method == "exponential service" else "service"
        generic, label = _for_any_time(queue, role), Quantity("lst", "lst")
        own_names = [*map(name_of, queue.ring.parameters)]
        statements = [
            Statement(
                f"{law}_lst_for_any_time",
                quantity_label(label, law, notation, law != "age"),
                giving_way(
                    Formula.of_transform(queue_distribution(generic, law).transform(s)), own_names
                ),
            )
            for law in METRICS
        ]
        transforms = page.place_some(
            "any-time", statements, len(METRICS), as_written=True, most=400
        )
    has_delays = any(time.ends for time in queue.times.values())
    is_rational = queue.is_phase_type and method != "shared"
    general = (time.example() for time in queue.times.values() if not time.is_fully_specified)
    return QueueSection(
        kind="general",
        rule=queue.rule,
        times={role: time_latex(t.name, t.exprs, notation) for role, t in queue.times.items()},
        examples=[time_latex(time.name, time.exprs, notation) for time in general],
        is_shared=bool(queue.other),
        method=method,
        transforms=transforms,
        inversion="steps" if has_delays else "fractions" if is_rational else "series",
    )
