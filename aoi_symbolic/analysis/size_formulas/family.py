"""One model at each of its sizes, and the exact values of one quantity there."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import sympy as sp

from ...algebra.fields import is_rational
from ...algebra.polynomials import Ring
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import fresh, name_of, s
from ...errors import AoiError, LimitError, located
from ...solvers.selection import construct
from ...spec.model import ModelRecord
from ...spec.observation import read_observation
from ...spec.parameters.domain import Domain
from ...spec.parameters.examples import unrelated_values
from ...spec.sources.base import ModelSource, Values
from ...spec.syntax.expressions import TypedFormula
from ...spec.syntax.quantities import Quantity, read_quantity
from ..quantities import about, formula_of, law_of, rational_moment
from ..short_forms.members import Members, members_among

FIRST_FITTED = 3
"""The sizes 1 and 2 are often special, so they only check a formula."""
_LATEST_START = 20
"""A request that names a member, as m5 does, needs a larger size to start from."""
ARGUMENT = Fraction(17, 43)
"""The s or z at which a transform is taken, wherever the rates are numbers."""
_WITH_NARROW_DOMAIN = 40
"""Where the conditions change with the size, the point of the search comes from this size."""

Point = Mapping[str, TypedFormula]
"""A number for each parameter."""


@dataclass(frozen=True, eq=False)
class SizeFamily:
    source: ModelSource
    values: Values
    keys: Collection[str]
    """The keys of the parameters that take the size."""
    size: sp.Symbol
    law: str
    written: Mapping[str, str]
    """The values as the user gave them."""
    quantity: Quantity = field(default_factory=lambda: read_quantity("mean"))
    """What is fitted."""
    case: Mapping[str, TypedFormula] = field(default_factory=dict)
    """Values that go in last, for a special case of a formula."""
    _models: dict[int, ModelRecord] = field(default_factory=dict)

    def model(self, size: int) -> ModelRecord:
        if size not in self._models:
            with located(f"at {name_of(self.size)} = {size}"):
                self._models[size] = self._built(size)
        return self._models[size]

    def _built(self, size: int) -> ModelRecord:
        sizes = self.source.read(dict.fromkeys(self.keys, size))
        model = self.source.model({**self.values, **sizes})
        if name_of(self.size) in model.domain.names:  # A value holds the size, as lam=1/K does.
            model = model.substituted({name_of(self.size): TypedFormula.of_number(size)})
        case = {name: value for name, value in self.case.items() if name in model.domain.names}
        return model.substituted(case) if case else model

    @property
    def turning_points(self) -> set[int]:
        """The sizes at and just beyond each constant of the model, where its rules may change."""
        own = self.source.turning_points({**self.values, **dict.fromkeys(self.keys, 0)})
        return {constant + beyond for constant in own for beyond in (0, 1)}

    def exists_at(self, size: int) -> bool:
        """False for a small size at which the model, such as a user's function, cannot be built."""
        try:
            self.model(size)
        except Exception:
            return False
        return True

    def in_the_case(self, values: Mapping[str, TypedFormula]) -> "SizeFamily":
        return replace(self, case=values, _models={})

    @cached_property
    def first(self) -> int:
        """The size at which the fit starts: the first that has all that the request names."""
        errors = []
        for size in range(FIRST_FITTED, _LATEST_START + 1):
            try:
                model, _ = about(self.quantity, self.model(size), self.law)
                for age in self.quantity.ages:
                    read_observation(model, age)
                return size
            except LimitError:
                break
            except AoiError as error:
                errors.append(error)
        if errors:
            raise errors[0]
        return FIRST_FITTED

    @property
    def metric(self) -> str:
        return self.quantity.metric or self.law

    @cached_property
    def variable(self) -> sp.Symbol:
        """That of a transform. In a ring, the first variable stands for it."""
        return (
            fresh("z", self.size, *self.domain.ring.parameters)
            if self.quantity.kind == "pgf"
            else s
        )

    @cached_property
    def stems(self) -> list[str]:
        """The families of parameters that gain a member with each size, such as R of R[1..N]."""
        these, those = (self.model(self.first + n).domain.ring.parameters for n in (0, 1))
        known, gained = members_among(these), members_among(v for v in those if v not in these)
        return [stem for stem in known if len(gained.get(stem, ())) == 1]

    def members_at(self, size: int) -> Members:
        found = members_among(self.model(size).domain.ring.parameters)
        return {stem: found.get(stem, {}) for stem in self.stems}

    def _without_members(self, size: int) -> Domain:
        domain = self.model(size).formula_domain
        members = {v for own in self.members_at(size).values() for v in own.values()}
        if not members:
            return domain
        free = Domain(Ring(v for v in domain.ring.parameters if v not in members))
        rows = ((each, each.value.expr()) for each in domain.conditions)
        kept = (replace(c, value=free.ratio(value)) for c, value in rows if not value.has(*members))
        return replace(free, conditions=tuple(kept))

    @cached_property
    def domain(self) -> Domain:
        """The parameters and the conditions that do not change with the size."""
        first, second = map(self._without_members, (self.first, self.first + 1))
        self._require_names(second, first)
        others = [each.value.expr() for each in second.conditions]
        kept = (each for each in first.conditions if each.value.expr() in others)
        return replace(first, conditions=tuple(kept))

    def domain_at(self, size: int) -> Domain:
        """The same, with the members of that size."""
        return self.model(size).formula_domain if self.stems else self.domain

    def _require_names(self, domain: Domain, known: Domain) -> None:
        if new := [name for name in domain.names if name not in known.names]:
            stem = new[0].rstrip("0123456789_")
            raise AoiError(
                f"a greater {name_of(self.size)} brings in new parameters, such as {new[0]}, that "
                "are no family with one index and one more member at each size. Give them one "
                f"value, as in {stem}={stem}."
            )

    def _require_one_order(self, model: ModelRecord, domain: Domain) -> None:
        """The formula states the order of the thresholds, which must not change with the size."""
        members = {*domain.ring.parameters} - {*self.domain.ring.parameters}
        gaps = [gap.expr() for gap in model.order]
        if any(gap.has(*members) for gap in gaps) or len(
            self.domain.where_positive(map(self.domain.ratio, gaps)).conditions
        ) > len(self.domain.conditions):
            raise AoiError(
                f"the order of the thresholds and the fixed times depends on {name_of(self.size)}, "
                "so no single formula holds. Give a number for the size."
            )

    @property
    def has_changing_conditions(self) -> bool:
        own = self.model(self.first + 1).formula_domain
        return len(own.conditions) > len(self.domain.conditions)

    @cached_property
    def point(self) -> Point:
        """Where the shape of a formula is sought."""
        return self.point_for(_WITH_NARROW_DOMAIN)

    def point_for(self, size: int) -> Point:
        """Numbers that the model allows at that size."""
        is_own = self.has_changing_conditions or self.stems
        return unrelated_values(self.model(size).formula_domain if is_own else self.domain)

    def value(self, size: int, point: Point | None = None) -> RationalFunction:
        """In the ring of `domain_at`. Without a point, the parameters stay symbols."""
        model, domain, quantity = self.model(size), self.domain_at(size), self.quantity
        self._require_names(self._without_members(size), self.domain)
        self._require_one_order(model, domain)
        with located(f"at {name_of(self.size)} = {size}"):
            if point is not None:
                model = model.substituted({name: point[name] for name in model.domain.names})
                quantity = (
                    replace(quantity, argument=ARGUMENT) if quantity.is_function else quantity
                )
            law = construct(model, self.law)
            if (moment := rational_moment(quantity, law)) is not None:
                return moment.compose([*map(domain.ratio, moment.ring.symbols)])
            formula = formula_of(quantity, law)
        variable = law_of(quantity, law).variable
        own = {variable, *model.domain.ring.parameters}
        if not (formula and is_rational(formula.expr) and formula.expr.free_symbols <= own):
            raise AoiError(
                f"a formula in a size needs a value of the {quantity.name} that is rational in the "
                "rates, and this one is not. Use phase-type times, such as erlang(2, r), or give a "
                "number for the size."
            )
        return domain.ratio(formula.expr if variable == s else formula.expr.xreplace({variable: s}))


def at_point(value: RationalFunction, point: Point) -> Fraction:
    """The variable of a transform is at `ARGUMENT`. Raises ZeroDivisionError on a pole."""
    ring = value.ring
    numbers = (RationalFunction.from_expr(ring, point[name_of(v)].expr) for v in ring.parameters)
    return (
        value.compose([RationalFunction.constant(ring, ARGUMENT), *numbers]).number() or Fraction()
    )
