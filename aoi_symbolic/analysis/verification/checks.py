"""The checks of exact distributions: a second derivation, a series, and a simulation."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import mpmath
import sympy as sp

from ... import limits
from ...algebra import symbols
from ...algebra.evaluation import converged_value
from ...algebra.formulas.digits import decimal_of, decimal_text
from ...distributions.abilities import HasSecondDensity, explicit
from ...distributions.curve_value import curve_expression
from ...distributions.record import LawRecord
from ...errors import AoiError, LimitError, printable, warn_of
from ...progress import stage, track
from ...solvers.selection import construct, second_derivation
from ...spec.model import ModelRecord
from ...spec.shs.system import HybridSystem
from ...spec.syntax.quantities import Quantity, read_quantities
from ..quantities import OutOfReach, about, value_of
from ..simulation.estimates import (
    Estimate,
    Runs,
    ShortRun,
    Simulation,
    estimate_of,
    exceeded_in_run,
    has_palm_estimator,
    has_rare_transitions,
    sample_size,
)
from ..simulation.run import NoSimulator
from .joint_checks import joint_checks

MOST_ERRORS = 5
"""A right distribution is this many standard errors from its estimate about once in 40,000 checks.
"""

_MEAN, _VARIANCE = Quantity("mean", "mean"), Quantity("variance", "variance")
_TAILS = (0.9, 0.5, 0.05)
_DIGITS = 25
_QUICK = {"phases": 1_500, "palm": 30}
_TOO_LONG = (
    "The second derivation would take too long for a report. The command aoi verify runs it."
)


class Check(NamedTuple):
    """One comparison of an exact result with an independent method.

    Attributes
    ----------
    law : str
        The metric that was checked, such as "age".
    quantity : str
        The quantity that was compared.
    method : str
        The independent method.
    exact, found : str
        The exact value, and the value that the method found.
    agrees : bool or None
        Whether they agree. It is None if the simulation was too short to tell.
    verdict : str
        The same as a word.

    Examples
    --------
    >>> found = aoi.verify("zero_wait", law="age", messages=10_000)
    >>> found.checks[0].method, found.checks[0].verdict
    ('forward chain', 'ok')
    """

    law: str
    quantity: str
    method: str
    exact: str
    found: str
    agrees: bool | None

    @property
    def verdict(self) -> str:
        """The outcome as a word: "ok", "DISAGREES" or "not judged"."""
        return {True: "ok", False: "DISAGREES", None: "not judged"}[self.agrees]


def transform_check(name: str, method: str, is_same: bool) -> Check:
    return Check(name, "transform", method, "", "equal" if is_same else "differs", is_same)


def _second_derivations(model: ModelRecord, laws: Mapping[str, LawRecord]) -> Iterator[Check]:
    results = second_derivation(model, list(laws))
    for name, law in laws.items():
        if name not in results:
            continue
        method, form, mean = results[name]
        if form is not None:
            yield transform_check(name, method, form.equals(law.distribution))
        elif mean is not None:
            exact = value_of(_MEAN, law, _DIGITS)
            ours, theirs = decimal_text(exact, 8), decimal_text(mean, 8)
            yield Check(name, "mean", method, ours, theirs, exact == mean)


def _eight_digits(value: Decimal) -> str:
    return str(mpmath.nstr(mpmath.mpf(str(value), dps=_DIGITS), 8))


def _inversion(name: str, law: LawRecord) -> Iterator[Check]:
    distribution = explicit(law.distribution)
    second = None
    if isinstance(distribution, HasSecondDensity):
        with suppress(ArithmeticError):  # A density of 0 has no digits that a series could find.
            second = distribution.second_density(_DIGITS + 5)
    if second is None:
        return
    method, x, found = second
    # The formula just as a user gets it. At a number, a pmf would come from the series itself.
    if distribution.is_discrete:
        formula = curve_expression(law, "pmf", symbols.x).subs(symbols.x, x)
    else:
        formula = curve_expression(law, "pdf", sp.Rational(x))
    value = converged_value(formula, _DIGITS + 5)
    exact = Decimal(0) if value.is_zero else decimal_of(value)
    agrees = abs(Fraction(exact) - Fraction(found)) <= abs(Fraction(found)) / 10**_DIGITS
    quantity = f"pmf:{x}" if law.distribution.is_discrete else f"pdf:{decimal_text(x, 2)}"
    yield Check(name, quantity, method, _eight_digits(exact), _eight_digits(found), agrees)


def _sign(name: str, law: LawRecord) -> Iterator[Check]:
    """A user's own transform may have a density that goes below zero."""
    if (x := law.negative_at) is not None:
        yield Check(
            name,
            f"{law.own_word('pdf')}:{decimal_text(x, 6)}",
            "its sign",
            "",
            "below zero",
            False,
        )


def _compared(
    name: str,
    quantity: str,
    method: str,
    exact: Decimal | Fraction,
    found: Estimate,
    run: Simulation,
    variance: Callable[[], float] = float,
) -> Check:
    """`variance` gives that of one observation under the exact distribution.

    A run that misses a rare event has too small an error of its own, even 0. What it can miss is
    within the error of as many independent observations, and such a gap is not judged.
    """
    gap = abs(float(exact) - found.value) - 1e-12 * abs(found.value)
    agrees, text = gap <= MOST_ERRORS * found.error, f"{found.value:.5g} +- {found.error:.2g}"
    is_judged = run.is_long_enough and (
        agrees
        or not has_rare_transitions(run)
        and gap > MOST_ERRORS * math.sqrt(abs(variance()) / sample_size(run, name))
    )
    verdict = agrees if is_judged else None
    return Check(name, quantity, method, decimal_text(exact, 8), text, verdict)


def _variance(quantity: Quantity, law: LawRecord, exact: float) -> float:
    return float(value_of(_VARIANCE, law, 4)) if quantity == _MEAN else exact * (1 - exact)


def _simulated(laws: Mapping[str, LawRecord], run: Simulation, notes: list[str]) -> Iterator[Check]:
    for name, law in laws.items():
        # The points come from the run, so that they also suit a distribution that is far off.
        digits = 15 if law.distribution.is_discrete else 2
        points = dict.fromkeys(f"{exceeded_in_run(run, name, p):.{digits}g}" for p in _TAILS)
        tails = [Quantity(f"ccdf:{x}", "ccdf", Fraction(x)) for x in points]
        tails = [
            each for each in tails if law.distribution.is_discrete or (each.argument or 0) > 1e-200
        ]
        for quantity in (_MEAN, *tails):
            try:
                exact, found = value_of(quantity, law, 16), estimate_of(run, quantity, name)
            except OutOfReach as error:
                notes.append(f"The tail of the {name} is not checked: {error}")
                break
            variance = partial(_variance, quantity, law, float(exact))
            yield _compared(name, quantity.name, "simulation", exact, found, run, variance)
        if name == "age" and has_palm_estimator(run):
            yield _compared(
                name, "mean", "Palm estimator", value_of(_MEAN, law, 16), run.palm_mean(), run
            )


def _simulated_together(model: ModelRecord, run: Simulation) -> tuple[list[Check], list[str]]:
    """The checks of several ages, and a note on the first that has no exact value."""
    checks, notes = [], []
    for name, derive, found in joint_checks(model, run):
        try:
            exact = (
                decimal_of(converged_value(value, 20)) if (value := derive()) != 0 else Decimal()
            )
        except AoiError as error:
            notes.append(f"The check of {name} is left out: {error}")
        else:
            checks.append(_compared("age", printable(name), "simulation", exact, found, run))
    return checks, notes[:1]


def _of_the_policy(model: ModelRecord) -> list[Quantity]:
    """The rate of each named transition, and with those the average of each state variable."""
    system = model.system
    if not (isinstance(system, HybridSystem) and system.named) or model.infinite_rates:
        return []
    averages = [f"average({name})" for name in system.as_written.variables]
    return read_quantities([*(f"rate({name})" for name in system.named), *averages])


def _further(law: LawRecord, shown: Iterable[Quantity], runs: Runs) -> Iterator[Check]:
    assert law.model is not None
    for quantity in shown:
        model, name = about(quantity, law.model, law.name)
        exact, found = value_of(quantity, law, 16), runs.estimate(quantity, law.name)
        check = _compared(
            name, printable(quantity.name), "simulation", exact, found, runs.of(model)
        )
        if check.agrees is False and not found.value:  # The run has never seen this event.
            check = check._replace(agrees=None)
        yield check._replace(law="long run") if quantity.is_long_run else check


def _warned(note: str) -> str:
    warn_of([note])
    return note


def check_metrics(
    model: ModelRecord,
    laws: Mapping[str, LawRecord],
    messages: int,
    seed: int,
    is_quick: bool = False,
    shown: Sequence[Quantity] = (),
) -> tuple[tuple[Check, ...], tuple[str, ...], Simulation | None]:
    """The checks of these distributions against a model, notes on them, and the run if any.

    All have numbers for their parameters. A quick check leaves out a long second derivation. The
    `shown` quantities are compared with the simulation too.
    """
    checks: list[Check] = []
    notes, run, runs, further = list[str](), None, Runs(model, messages, seed), list[Check]()
    exact = {name: law for name, law in laws.items() if not law.distribution.uses_phases("checks")}
    try:
        with stage("second derivation"), limits.lowered(**(_QUICK if is_quick else {})):
            checks += _second_derivations(model, exact) if exact else ()
    except LimitError as error:
        notes.append(_TOO_LONG if is_quick else _warned(f"There is no second derivation: {error}"))
    for name in track(exact, "checking the inversion"):
        checks += [*_inversion(name, laws[name]), *_sign(name, laws[name])]
    try:
        run = runs.of(model)
    except NoSimulator as error:
        notes.append(error.note)
    except ShortRun as error:
        notes.append(_warned(f"The simulation was not used: {error}"))
    else:
        together, lacking = _simulated_together(model, run) if "age" in laws else ([], [])
        checks += [*_simulated(laws, run, notes), *together]
        if asked := dict.fromkeys([*shown, *_of_the_policy(model)]):
            further += _further(construct(model, next(iter(laws))), asked, runs)
        notes += lacking
        notes.append(f"The simulation generated {messages:,} updates with seed {seed}.")
        notes.append(
            "An estimate is shown with one standard error, and agrees if it is within "
            f"{MOST_ERRORS} standard errors."
        )
        if any(check.agrees is None for check in (*checks, *further)):
            lack = (
                "rare events"
                if run.is_long_enough or has_rare_transitions(run)
                else "correlation time"
            )
            warning = f"The run is too short for this model's {lack}. Use more --messages."
            notes.append(_warned(warning))
    notes += [note for law in laws.values() for note in law.distribution.notes]
    checks.sort(key=lambda check: list(laws).index(check.law))
    return (*checks, *further), tuple(notes), run
