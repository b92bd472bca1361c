"""A quantity of a distribution: its exact formula, and its value."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import sympy as sp

from ..algebra.evaluation import converged_value, evaluable
from ..algebra.formulas.digits import decimal_of
from ..algebra.formulas.formula import Formula
from ..algebra.formulas.infix import as_text
from ..algebra.precision import SYMPY_NUMERICS
from ..algebra.rational_function import RationalFunction
from ..algebra.symbols import name_of, s, x
from ..distributions.abilities import Rational
from ..distributions.base import NoClosedForm, TooSmall
from ..distributions.expectation import expectation
from ..distributions.record import LawRecord
from ..errors import AoiError, located, quoted
from ..solvers.long_run import LongRunAverage
from ..solvers.selection import construct
from ..spec.model import ModelRecord
from ..spec.observation import observing
from ..spec.rewards import read_reward
from ..spec.syntax.quantities import CURVES, TRANSFORMS, Quantity, at_point
from ..spec.values import at_given_values
from .joint_moments import correlation, covariance

_SPARE_DIGITS = 4

MORE_ATOMS = (
    "this distribution has infinitely many atoms, and only the first are listed. Ask for atom:X to "
    "get the one at X."
)


class Underflow(AoiError):
    """A positive value that is too small to be printed."""


class OutOfReach(AoiError):
    """A value that cannot be had to its digits."""


def in_terms_of(quantity: Quantity, subject: LawRecord | ModelRecord) -> Quantity:
    """A name in its argument stands for the parameter of that name, or for the value it got."""
    if quantity.formula is None or not quantity.names:
        return quantity
    formula, own = at_given_values(quantity.formula, subject), subject.domain.symbols
    formula = formula.xreplace({v: own.get(name_of(v), v) for v in formula.free_symbols})
    if formula.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise AoiError(f"{quoted(quantity.name)} is not finite at these values; choose others.")
    return (
        replace(quantity, formula=formula)
        if quantity.kind == "expect"
        else at_point(quantity, formula)
    )


def law_of(quantity: Quantity, law: LawRecord) -> LawRecord:
    """The distribution that a quantity belongs to, which it may name in brackets."""
    if quantity.is_long_run or not quantity.of:
        return law
    assert law.model is not None
    with located(quoted(quantity.name)):
        model, metric = about(quantity, law.model, law.name or "age")
        return construct(model, metric)


def about(quantity: Quantity, model: ModelRecord, metric: str) -> tuple[ModelRecord, str]:
    """The model that observes what a quantity belongs to, and the metric."""
    if quantity.is_long_run or not quantity.of:
        return model, metric
    if quantity.metric and quantity.of not in model.ages:
        return model, quantity.metric
    known: dict[str, ModelRecord] = model.memo.setdefault("observing", {})
    if quantity.of not in known:
        other = known[quantity.of] = observing(model, quantity.of)
        other.memo["observing"] = {quantity.of: other}
    return known[quantity.of], metric


def long_run(quantity: Quantity, model: ModelRecord | None) -> LongRunAverage:
    assert model is not None
    model.require_policy()
    known: dict[tuple[str, str], LongRunAverage] = model.memo.setdefault("long run", {})
    if (key := (quantity.kind, quantity.of)) not in known:
        reward, system = read_reward(model, quantity), model.as_shs()
        states = map(system.written_state, range(len(system.states)))
        by_state = [reward.by_state.get(state, system.one * 0) for state in states]
        counts = [reward.count(each.names) for each in system.transitions]
        known[key] = LongRunAverage(system, by_state, counts)
    return known[key]


def _for_law(quantity: Quantity, law: LawRecord) -> Quantity:
    """An atom of a discrete distribution is a value of its pmf."""
    quantity = in_terms_of(quantity, law)
    is_a_mass = quantity.kind == "atom" and (quantity.argument or quantity.formula is not None)
    return replace(quantity, kind="pmf") if law.distribution.is_discrete and is_a_mass else quantity


def is_number(quantity: Quantity, law: LawRecord) -> bool:
    """True if the quantity has a numeric value, and not only a formula."""
    law = law_of(quantity, law)
    return law.has_values and not (quantity.is_function or in_terms_of(quantity, law).names)


def atoms_of(law: LawRecord, of: str = "") -> list[Quantity]:
    """The mass at each point that has one. `of` is what names the distribution in brackets."""

    def name(*point: str) -> str:
        return f"atom({', '.join([of, *point])})" if of else ":".join(["atom", *point])

    return [
        at_point(Quantity(name(as_text(at)), "atom", of=of), at)
        if at
        else Quantity(name(), "atom", of=of)
        for at in law.distribution.atoms()
    ]


def formula_of(quantity: Quantity, law: LawRecord) -> Formula | None:
    """None for a number that has no closed form, such as a quantile."""
    return formula_with_convergence(quantity, law)[0]


def rational_moment(quantity: Quantity, law: LawRecord) -> RationalFunction | None:
    """The mean or the variance of a rational distribution, without the detour through SymPy."""
    if quantity.kind not in ("mean", "variance"):
        return None
    if not isinstance(distribution := law_of(quantity, law).distribution, Rational):
        return None
    mean = distribution.exact_moment(1).reduced()
    return mean if quantity.kind == "mean" else distribution.exact_moment(2) - mean * mean


def formula_with_convergence(quantity: Quantity, law: LawRecord) -> tuple[Formula | None, sp.Basic]:
    """The formula, and the condition under which the quantity is finite."""
    law = law_of(quantity, law)
    law.require_word(quantity.kind)
    if quantity.is_long_run and long_run(quantity, law.model).has_only_numbers:
        return None, sp.true
    quantity = _for_law(quantity, law)
    if quantity.kind in CURVES:
        try:
            return law.formula(quantity.kind, _point_of_a_curve(quantity)), sp.true
        except NoClosedForm:
            if quantity.is_function or quantity.names:
                raise
    elif not quantity.is_quantile:
        expr, condition = _from_transform(quantity, law)
        if quantity.kind == "expect":
            return Formula.of_user(expr), condition
        return Formula.of_transform(expr, law.variable), condition
    law.require_numbers(f"{quantity.name} has no closed form, so it")
    is_integer_valued = quantity.is_quantile and law.distribution.is_discrete
    if is_integer_valued and isinstance(number := value_of(quantity, law, 1), Fraction):
        return Formula(sp.Rational(number)), sp.true
    return None, sp.true


def value_of(
    quantity: Quantity, law: LawRecord, digits: int, guess: Fraction | None = None
) -> Decimal | Fraction:
    """Exact if it is rational and quick to find; otherwise right to over `digits` digits.

    A `guess` only speeds up the search for a quantile.
    """
    law = law_of(quantity, law)
    law.require_word(quantity.kind)
    law.require_numbers(f"a value of {quantity.name}")
    quantity = _for_law(quantity, law)
    quantity.require_point()
    digits += _SPARE_DIGITS
    try:
        if not quantity.needs_inversion:
            rounded = _summary(quantity, law, digits)
            if rounded is not None:
                return rounded
            return _number(quantity, _from_transform(quantity, law)[0], digits)
        assert quantity.argument is not None
        if quantity.is_quantile:
            tail = quantity.argument if quantity.kind == "iccdf" else 1 - quantity.argument
            own = law.distribution
            point = own.quantile_near(tail, digits, guess) if guess else own.quantile(tail, digits)
            return Fraction(point) if own.is_discrete and point.is_finite() else point
        return law.distribution.value(quantity.kind, quantity.argument, digits)
    except TooSmall:
        raise Underflow(
            f"{quantity.name} is too small to print. Choose a point that is less far in the tail."
        ) from None
    except ArithmeticError as error:
        raise OutOfReach(f"{quantity.name} cannot be computed: {str(error)[:200]}.") from None


def _summary(quantity: Quantity, law: LawRecord, digits: int) -> Decimal | None:
    """Its digits, where the form has a quicker way to them than the exact value."""
    argument = Fraction(1) if quantity.argument is None else quantity.argument
    if quantity.is_long_run:
        average = long_run(quantity, law.model)
        return average.value(digits) if average.has_only_numbers else None
    if quantity.kind in ("expect", "pgf") or quantity.formula is not None or quantity.ages:
        return None
    if quantity.kind == "atom" and quantity.argument:
        return None
    if quantity.kind == "mgf":
        return law.distribution.summary("lst", -argument, digits)
    return law.distribution.summary(
        "moment" if quantity.kind == "mean" else quantity.kind, argument, digits
    )


def _number(quantity: Quantity, exact: sp.Expr, digits: int) -> Decimal | Fraction:
    if exact.is_Rational:
        return Fraction(exact.p, exact.q)
    if quantity.kind != "expect":
        return decimal_of(converged_value(exact, digits))
    with SYMPY_NUMERICS:  # Only SymPy knows all the functions that an expectation may hold.
        value = evaluable(exact).evalf(digits, strict=True, maxn=100_000)
    if not value.is_Float:
        raise ArithmeticError("it is not a real number")
    return decimal_of(value)


def _argument(quantity: Quantity, variable: sp.Expr) -> sp.Expr:
    if quantity.formula is not None:
        return quantity.formula
    return variable if quantity.argument is None else sp.Rational(quantity.argument)


def _point_of_a_curve(quantity: Quantity) -> sp.Expr:
    point = _argument(quantity, x)
    if point.is_negative is None:
        raise AoiError(
            f"the point of {quoted(quantity.name)} may be negative, where another formula holds. "
            f"Give it one name, as in {quantity.kind}:tau."
        )
    return point


def _from_transform(quantity: Quantity, law: LawRecord) -> tuple[sp.Expr, sp.Basic]:
    if quantity.is_long_run:
        return long_run(quantity, law.model).expr, sp.true
    if quantity.ages:
        return _of_two_ages(quantity, law), sp.true
    if quantity.kind in TRANSFORMS:
        return _transform(quantity, law)
    if quantity.kind == "expect":
        value = expectation(law.distribution, quantity.formula, law.domain)
        is_conditional = isinstance(value, sp.Piecewise) and len(value.args) == 1
        return (value.args[0].expr, value.args[0].cond) if is_conditional else (value, sp.true)
    return _moment(quantity, law), sp.true


def _of_two_ages(quantity: Quantity, law: LawRecord) -> sp.Expr:
    assert law.model is not None
    if law.name not in ("age", ""):
        raise AoiError(
            f"the {quantity.kind} of two ages is defined only at an arbitrary time, so leave "
            f"--law {law.name} out."
        )
    measure = covariance if quantity.kind == "covariance" else correlation
    return measure(law.model, *quantity.ages)


def needs_the_model(quantities: Iterable[Quantity]) -> bool:
    """True if a quantity, such as a covariance, needs more than the one distribution."""
    return any(quantity.ages or quantity.of for quantity in quantities)


def _transform(quantity: Quantity, law: LawRecord) -> tuple[sp.Expr, sp.Basic]:
    if quantity.kind == "pgf":
        point = _argument(quantity, law.variable)
        converges = (
            sp.true if quantity.is_function else law.convergence("pgf", point, quantity.name)
        )
        return law.discrete.generating_function(point), converges
    point = _argument(quantity, s) if quantity.kind == "lst" else -_argument(quantity, s)
    converges = law.convergence("lst", point, quantity.name)
    return law.distribution.transform(point), converges


def _moment(quantity: Quantity, law: LawRecord) -> sp.Expr:
    if quantity.kind == "atom":
        return law.distribution.atom_at(_argument(quantity, sp.S.Zero))
    if quantity.kind == "variance":
        return law.distribution.variance()
    if quantity.kind == "std":
        variance = law.distribution.variance()
        if variance.is_negative:
            raise AoiError(
                "the variance is below zero, so this is not a distribution and has no standard "
                "deviation."
            )
        root = sp.sqrt(variance)
        is_plain = variance.is_number or root.is_rational_function()
        return root if is_plain else sp.sqrt(variance, evaluate=False)
    return law.distribution.moment(1 if quantity.argument is None else int(quantity.argument))
