"""What a report says of a queue with formulas: its times, and its transforms for any time."""

from dataclasses import dataclass, replace

from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio
from ..algebra.symbols import lam, mu, name_of, s, symbol
from ..forms.general.choice import form_of
from ..printing.giving_way import giving_way
from ..printing.labels import quantity_label
from ..printing.layout import Layout
from ..printing.sheet import Formulas, Sheet, Statement
from ..printing.times import time_latex
from ..queues.formulas import formulas_for
from ..queues.queue import Queue
from ..reading.quantities import LAWS, Quantity
from ..times.gamma import Exponential
from ..times.general import moment_symbol
from ..times.kinds import GENERAL
from .route import Steps


@dataclass(frozen=True)
class QueueSteps(Steps):
    rule: str
    capacity: int | None
    times: dict[str, str]
    """In LaTeX, by their roles."""
    examples: list[str]
    """What stands for each general time where numbers are needed."""
    is_shared: bool
    method: str
    """The name of its formulas."""
    transforms: Formulas | None
    """For any time in the place of the one that is not exponential."""
    inversion: str
    """One of "steps", "fractions" and "series"."""


def _for_any_time(queue: Queue, role: str) -> Queue:
    other = symbol("other")
    means = {name: moment_symbol(kind.variable, 1) for name, kind in GENERAL.items()}
    ring = Ring([lam, mu, other, *means.values()])
    arrival, service = (
        GENERAL[name]((Ratio.from_expr(ring, mean),))
        if name == role
        else Exponential((Ratio.from_expr(ring, lam if name == "arrival" else mu),))
        for name, mean in means.items()
    )
    rate = Ratio.from_expr(ring, other) * (1 if queue.other else 0)
    return replace(queue, arrival=queue.arrival and arrival, service=service, other=rate)


def queue_steps(queue: Queue, sheet: Sheet) -> QueueSteps:
    formulas, notation, transforms = formulas_for(queue), sheet.notation, None
    method = formulas.name if formulas else "unlimited"
    if method not in ("unlimited", "fixed delay", "shared", "phases"):
        role = "arrival" if method in ("one place", "exponential service") else "service"
        generic, label = _for_any_time(queue, role), Quantity("lst", "lst")
        own_names = [*map(name_of, queue.ring.parameters)]
        statements = [
            Statement(
                f"{law}_lst_for_any_time",
                quantity_label(label, law, notation, law != "age"),
                giving_way(Layout.of_transform(form_of(generic, law).transform(s)), own_names),
            )
            for law in LAWS
        ]
        transforms = sheet.place_some("any-time", statements, len(LAWS), as_written=True, most=400)
    has_delays = any(time.delays(s) for time in queue.times.values())
    is_rational = queue.has_phases and method != "shared"
    general = (time.example() for time in queue.times.values() if not time.is_definite)
    return QueueSteps(
        kind="general",
        rule=queue.rule,
        capacity=queue.capacity,
        times={role: time_latex(t.name, t.exprs, notation) for role, t in queue.times.items()},
        examples=[time_latex(time.name, time.exprs, notation) for time in general],
        is_shared=bool(queue.other),
        method=method,
        transforms=transforms,
        inversion="steps" if has_delays else "fractions" if is_rational else "series",
    )
