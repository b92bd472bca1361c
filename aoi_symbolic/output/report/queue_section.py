"""What a report says of an unbounded queue: its times, and its transforms for any time."""

from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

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
from ..latex.environments import inline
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


@dataclass(frozen=True)
class SlottedQueueSection(ModelSection):
    arrival: str
    success: str
    """The two probabilities of a slot, in LaTeX."""


def _for_any_time(queue: Queue, role: str) -> Queue:
    """The same queue with general times, except for the Poisson arrivals or exponential service."""
    other = symbol("other")
    means = {name: moment_symbol(name, 1) for name in queue.times}
    ring = Ring([lam, mu, other, *means.values()])
    times: dict[str, Any] = {
        name: General((RationalFunction.from_expr(ring, mean),), name)
        if name in (role, "other_service")
        else Exponential((RationalFunction.from_expr(ring, lam if name == "arrival" else mu),))
        for name, mean in means.items()
    }
    rate = RationalFunction.from_expr(ring, other if queue.other else sp.S.Zero)
    return replace(replace(queue, other_service=None), other=rate, **times)


def slotted_queue_section(queue: Queue, page: PageLayout) -> SlottedQueueSection:
    p, m = (inline(rate.expr(), True, page.notation).tex for rate in queue.rates)
    return SlottedQueueSection("slotted_queue", p, m)


def queue_section(queue: Queue, page: PageLayout) -> QueueSection:
    formulas, notation, transforms = formulas_for(queue), page.notation, None
    method = formulas.name if formulas else "unlimited"
    if method not in ("unlimited", "fixed delay", "phases"):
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
    is_rational = queue.is_phase_type and not queue.other
    examples = queue.example().times
    general = (examples[role] for role, t in queue.times.items() if not t.is_fully_specified)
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
