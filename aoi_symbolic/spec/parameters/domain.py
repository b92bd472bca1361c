"""The parameters that are still free, what they must satisfy, and how values go into them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from ...algebra.asymptotics import leading_terms
from ...algebra.formulas.infix import as_text
from ...algebra.polynomials import Ring, engine
from ...algebra.rational_function import RationalFunction
from ...algebra.signs import sign
from ...algebra.symbols import fresh, name_of
from ...errors import AoiError
from ..syntax.arguments import match_keys
from ..syntax.expressions import TypedFormula, read_formula
from .origin import Settings, assignments, settings_of

Rates = Mapping[str, TypedFormula | None]
"""Values under their keys in any spelling. None leaves a parameter as it is."""


@dataclass(frozen=True)
class Condition:
    """`value` has to be positive; `demand` says so in the user's terms."""

    value: RationalFunction
    demand: str
    may_be_zero: bool = False
    """True if the value is a rate, which a user may also set to 0."""
    is_of_a_probability: bool = False


@dataclass(frozen=True)
class Domain:
    """The positive values of the ring's parameters at which all conditions hold.

    Formulas are derived for these. Its edge is where a rate is 0 or infinite.
    """

    ring: Ring
    conditions: tuple[Condition, ...] = ()

    @classmethod
    def of(cls, rates: Mapping[str, TypedFormula], first: Iterable[sp.Symbol] = ()) -> "Domain":
        """The `first` symbols and those of these formulas, confined to where none is negative."""
        symbols = [*first, *(v for rate in rates.values() for v in rate.symbols)]
        ring = Ring({name_of(v): v for v in symbols}.values())
        free = cls(ring)
        return free.requiring(
            Condition(
                free.ratio(expr),
                f"{name} must be positive, but it is {as_text(expr)[:80]}",
                may_be_zero=True,
            )
            for name, expr in settings_of(rates)
        )

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(map(name_of, self.ring.parameters))

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        return dict(zip(self.names, self.ring.parameters, strict=True))

    @property
    def has_probabilities(self) -> bool:
        return any(condition.is_of_a_probability for condition in self.conditions)

    def ratio(self, expr: sp.Expr) -> RationalFunction:
        """Convert an expression. Symbols of one name are one parameter."""
        own = {name_of(symbol): symbol for symbol in self.ring.symbols}
        renamed = expr.xreplace({v: own[name_of(v)] for v in expr.free_symbols - {*own.values()}})
        try:
            return RationalFunction.from_expr(self.ring, renamed).reduced()
        except ZeroDivisionError:
            raise AoiError("the formula divides by zero.") from None

    def requiring(self, conditions: Iterable[Condition]) -> "Domain":
        """Refuse a condition that cannot hold, and keep those that depend on the parameters."""
        kept = {condition.value.expr(): condition for condition in self.conditions}
        for condition in conditions:
            if (verdict := sign(condition.value)) is None:
                key = condition.value.expr()
                if key not in kept or (kept[key].may_be_zero and not condition.may_be_zero):
                    kept[key] = condition
            elif verdict < 0 or (verdict == 0 and not condition.may_be_zero):
                raise AoiError(condition.demand + ".")
        return replace(self, conditions=tuple(kept.values()))

    def where_positive(self, values: Iterable[RationalFunction]) -> "Domain":
        return self.requiring(Condition(value, "") for value in values)

    def contains(self, rates: Rates) -> bool:
        """True if these values are allowed, and not at the edge."""
        try:
            return not self.substitution(rates).reaches_zero
        except AoiError:
            return False

    def borders(self) -> set[Fraction]:
        """With one parameter: its positive rational values at which a condition is 0."""
        found = set()
        for condition in self.conditions if len(self.names) == 1 else ():
            for factor in condition.value.factored().powers:
                terms = dict(engine.terms(factor.poly))
                if terms.keys() == {(0, 1), (0, 0)} and terms[0, 0] < 0:
                    found.add(-terms[0, 0] / terms[0, 1])
        return found

    def substitution(self, rates: Rates) -> "Substitution":
        """Put these values in, all at once. Infinite ones stay symbols: they are for `limit`."""
        given = {k: v for k, v in match_keys(rates, self.names).items() if v and not v.is_infinite}
        formulas = {
            name: given.get(name) or TypedFormula.of_symbol(parameter)
            for name, parameter in zip(self.names, self.ring.parameters, strict=True)
        }
        domain, settings = Domain.of(formulas), settings_of(formulas)
        images = [
            RationalFunction.variable(domain.ring),
            *(domain.ratio(f.expr) for f in formulas.values()),
        ]
        change = Substitution(domain, settings, images)
        values = [change(condition.value) for condition in self.conditions]
        for condition, value in zip(self.conditions, values, strict=True):
            domain = domain._still_requiring(replace(condition, value=value), change.place)
        return replace(change, domain=domain, reaches_zero=not all([*images, *values]))

    def widening(self, parameters: Sequence[sp.Symbol]) -> "Substitution":
        """Add these parameters after its own."""
        ring = Ring([*self.ring.parameters, *parameters])
        conditions = tuple(replace(c, value=c.value.lifted(ring)) for c in self.conditions)
        images = [
            RationalFunction(ring, generator)
            for generator in ring.generators[: len(self.ring.symbols)]
        ]
        return Substitution(Domain(ring, conditions), (), images)

    def limit(self, names: Sequence[str]) -> "Limit":
        """Let these parameters grow without bound. The conditions have to hold on the way."""
        symbols = self.symbols
        kept = Ring(symbol for name, symbol in symbols.items() if name not in names)
        ordered = Domain(Ring([*kept.parameters, *(symbols[name] for name in names)]))
        settings = tuple((name, sp.oo) for name in names)
        ordering = Substitution(ordered, settings, [*map(ordered.ratio, self.ring.symbols)])
        domain = Domain(kept)
        for condition in self.conditions:
            for lead in leading_terms(ordering(condition.value).with_same_sign(), kept).values():
                domain = domain._still_requiring(replace(condition, value=lead), ordering.place)
        return Limit(domain, ordering)

    def _still_requiring(self, condition: Condition, place: str) -> "Domain":
        try:
            return self.requiring([condition])
        except AoiError:
            raise AoiError(f"{condition.demand}. That fails at {place}.") from None


@dataclass(frozen=True)
class Substitution:
    """Values for some parameters, as a map from functions of the old domain to the new one."""

    domain: Domain
    settings: Settings
    images: Sequence[RationalFunction]
    """The images of s and of each old parameter."""
    reaches_zero: bool = False
    """True if the substitution makes a parameter or a rate 0."""

    @property
    def place(self) -> str:
        """The values, for messages."""
        return ", ".join(assignments(self.settings))[:200]

    def __call__(self, function: RationalFunction) -> RationalFunction:
        try:
            return function.compose(self.images)
        except ZeroDivisionError:
            raise AoiError(f"at {self.place} a denominator is zero; choose other values.") from None

    def widened(self, others: Sequence[sp.Symbol]) -> "Substitution":
        """The same for rings that have `others` as their last parameters, which stay symbols."""
        parameters = list(self.domain.ring.parameters)
        for other in others:
            parameters.append(fresh(other.name, *parameters, positive=True))
        ring = Ring(parameters)
        images = [image.lifted(ring) for image in self.images]
        images += [
            RationalFunction(ring, generator) for generator in ring.generators[-len(others) :]
        ]
        return replace(self, domain=Domain(ring), images=images)


class Limit(NamedTuple):
    """Some parameters grow without bound, and `domain` is that of the rest."""

    domain: Domain
    ordering: Substitution
    """It moves those that grow behind the rest, where `Form.limit` wants them."""


def solutions_of(equation: sp.Eq, domain: Domain) -> Iterator[dict[str, TypedFormula]]:
    """For each parameter in which it is linear, that one's value. It need not be in the domain."""
    gap = equation.lhs - equation.rhs
    for rate in domain.ring.parameters:
        if sp.degree(gap, rate) == 1:
            slope, rest = sp.Poly(gap, rate).all_coeffs()
            with suppress(AoiError):  # It may be too long.
                yield {name_of(rate): read_formula(-rest / slope)}


def infinite_names(rates: Rates, domain: Domain) -> list[str]:
    """The parameters that are given an infinite value."""
    given = match_keys(rates, domain.names)
    return [name for name, value in given.items() if value and value.is_infinite]
