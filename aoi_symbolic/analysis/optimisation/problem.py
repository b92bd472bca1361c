"""A goal on a model, as numbers at each point. Lower costs are better."""

from collections import deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeVar

import sympy as sp

from ...algebra.symbols import canonical, name_of
from ...distributions.record import LawRecord
from ...errors import AoiError, Divergent, LimitError, unknown, warn_of
from ...solvers.selection import construct
from ...spec.model import ModelRecord
from ...spec.parameters.examples import require_numbers
from ...spec.parameters.kinds import as_rate
from ...spec.sources.base import ModelSource, Values
from ...spec.syntax.arguments import find_key
from ...spec.syntax.expressions import TypedFormula
from ...spec.syntax.objectives import Measure
from ...spec.syntax.quantities import KINDS, Quantity
from ...spec.values import final_values
from ..quantities import OutOfReach, Underflow, law_of, needs_the_model, value_of
from ..sweeps.sweep import ParametricModel
from .goals import Bound, Goal
from .values import TINY, measure_at, within_reach

T = TypeVar("T")
_KEPT_MODELS, _KEPT_QUANTILES = 4, 8
Point = Mapping[str, Fraction]
"""A value for each key that is sought."""


class SearchResult(NamedTuple):
    """The best point of a search."""

    point: Point
    is_allowed: bool
    """True if the bounds hold there."""
    cost: Fraction
    """The objective; or, where the bounds fail, by how much."""
    lack: str = ""
    """Why it is no answer, if it is none."""
    is_global: bool = False
    reason: str = ""
    """Why it is known to be a global minimum, or else what it is the least of."""


class Outside(AoiError):
    """The model does not exist at a point."""


class Problem:
    def __init__(
        self,
        source: ModelSource,
        fixed: Values,
        constants: Values,
        keys: Sequence[str],
        law: str,
        goal: Goal,
        digits: int,
    ) -> None:
        """The `constants` are values that only the goal uses."""
        self.source, self.fixed, self.constants, self.keys = source, fixed, constants, keys
        self.law, self.goal, self.digits = law, goal, digits
        self.rates = [key for key in keys if source.parameter(key).is_rate]
        self.refusals: list[Exception] = []
        self._family: tuple[Values, ParametricModel] | None = None
        self._model = lru_cache(maxsize=_KEPT_MODELS)(self._built)
        self._values: dict[Hashable, Fraction] = {}
        self._quantiles: dict[Quantity, deque[tuple[Point, Fraction]]] = {}
        self._is_discrete: dict[Quantity, bool] = {}

    def family(self, point: Point) -> ParametricModel:
        """The model at the point's sizes, with the rates that are sought as symbols."""
        read = self.source.parameter
        shape = {key: read(key).read(point[key]) for key in self.keys if key not in self.rates}
        if self._family is None or self._family[0] != shape:
            law = None if needs_the_model(self.goal.quantities) else self.law
            self._family = (
                shape,
                ParametricModel.open(self.source, {**self.fixed, **shape}, self.rates, law),
            )
        return self._family[1]

    def generic(self, point: Point) -> ModelRecord | None:
        """Its family's model; None if the point lacks a value that is needed to build it."""
        is_known = all(key in point or key in self.rates for key in self.keys)
        return self.family(point).generic if is_known else None

    def model(self, point: Point) -> ModelRecord:
        return self._model(*point.items())

    def _built(self, *pairs: tuple[str, Fraction]) -> ModelRecord:
        point = dict(pairs)
        try:
            model = self.family(point).at({k: TypedFormula.of_number(point[k]) for k in self.rates})
            law = construct(model, self.law)
            for quantity in self.goal.quantities:
                law_of(quantity, law)
        except LimitError:
            raise
        except (ArithmeticError, ValueError) as error:  # A user's function may raise any.
            raise Outside(str(error)) from error
        return model

    def parameter_values(self, given: Values, model: ModelRecord) -> dict[str, sp.Expr]:
        """For each parameter in the goal: its value, which may be one that `model` got."""
        rates = {canonical(k): as_rate(v) for k, v in {**self.fixed, **self.constants}.items()}
        known = {name: rate for name, rate in rates.items() if rate and not rate.symbols}
        known |= {name: TypedFormula.of_symbol(v) for name, v in model.domain.symbols.items()}
        known = final_values(model) | known
        known |= {canonical(key): rate for key in given if (rate := as_rate(given[key]))}
        values = {}
        for name in self.goal.names:
            if (own := find_key(name, known)) is None:
                raise unknown("quantity or parameter", name, [*known, *KINDS])
            if known[own].is_infinite:
                raise AoiError(
                    f"{name} is infinite, so it cannot be used in the objective or a constraint; "
                    "leave it out."
                )
            values[name] = known[own].expr
        return values

    def law_at(self, point: Point) -> LawRecord:
        return construct(self.model(point), self.law)

    def _guess(self, quantity: Quantity, point: Point) -> Fraction | None:
        """A quantile at the nearest point so far, if that is within a factor of 2."""

        def distance(other: Point) -> Fraction:
            pairs = ((other[key], at) for key, at in point.items() if other[key] != at)
            return max((abs(a - b) / max(a, b) for a, b in pairs), default=Fraction())

        known = self._quantiles.get(quantity, ())
        other, value = min(known, key=lambda pair: distance(pair[0]), default=(point, None))
        return value if 2 * distance(other) <= 1 else None

    def _quantity(self, quantity: Quantity, point: Point) -> Fraction:
        key = quantity, *point.items()
        if key not in self._values:
            try:
                law, guess = self.law_at(point), self._guess(quantity, point)
                value = value_of(quantity, law, 2 * self.digits + 4, guess)
            except Underflow:
                value = TINY
            if not isinstance(value, Fraction) and not value.is_finite():
                raise AoiError(
                    f"{quantity.name} is infinite; choose a probability strictly between 0 and 1."
                )
            self._values[key] = within_reach(value)
            if quantity.is_quantile:
                known = self._quantiles.setdefault(quantity, deque(maxlen=_KEPT_QUANTILES))
                known.append((point, self._values[key]))
        return self._values[key]

    def numbers(self, measure: Measure, point: Point) -> dict[sp.Symbol, sp.Expr]:
        """The value of each quantity and each parameter in it."""
        numbers = {v: sp.Rational(self._quantity(q, point)) for v, q in measure.quantities.items()}
        if measure.names:
            require_numbers((model := self.model(point)).domain, "a goal")
            given = {key: TypedFormula.of_number(value) for key, value in point.items()}
            values = self.parameter_values(given, model)
            numbers |= {v: values[name_of(v)] for v in measure.expr.free_symbols - numbers.keys()}
        return numbers

    def value(self, measure: Measure, point: Point) -> Fraction:
        return measure_at(measure, self.numbers(measure, point), 2 * self.digits + 12)

    def discrete_quantiles(self, measure: Measure, point: Point) -> dict[sp.Symbol, Quantity]:
        """The quantities of the formula that move in steps of 1."""
        quantiles = {v: q for v, q in measure.quantities.items() if q.is_quantile}
        for quantile in {*quantiles.values()} - self._is_discrete.keys():
            law = law_of(quantile, self.law_at(point))
            self._is_discrete[quantile] = law.distribution.is_discrete
        return {v: q for v, q in quantiles.items() if self._is_discrete[q]}

    def has_steps(self, measure: Measure, others: Point) -> bool:
        """True if it holds a discrete quantile, as far as the model tells without all its rates."""
        quantiles = [quantity for quantity in measure.quantities.values() if quantity.is_quantile]
        if not quantiles or (generic := self.generic(others)) is None:
            return False
        law = construct(generic, self.law)
        return any(law_of(quantity, law).distribution.is_discrete for quantity in quantiles)

    def smooth_value(self, measure: Measure, point: Point) -> Fraction:
        """With each discrete quantile interpolated within its step, so that it has no plateaus."""
        numbers = self.numbers(measure, point)
        for v, quantile in self.discrete_quantiles(measure, point).items():
            tails = (
                Quantity("ccdf", "ccdf", Fraction(numbers[v].p - k), of=quantile.of) for k in (1, 0)
            )
            before, after = (self._quantity(tail, point) for tail in tails)
            p = quantile.argument or Fraction()
            level = p if quantile.kind == "iccdf" else 1 - p
            numbers[v] -= sp.Rational((level - after) / (before - after) if before > after else 0)
        return measure_at(measure, numbers, 2 * self.digits + 12)

    def cost(self, point: Point) -> Fraction:
        assert self.goal.objective is not None
        return self.value(self.goal.objective, point)

    def excess(self, bound: Bound, point: Point) -> Fraction:
        """The bound holds if and only if this is at most 0."""
        gap = self.value(bound.low, point) - self.value(bound.high, point)
        return TINY if bound.is_strict and not gap else gap

    def worst_excess(self, point: Point) -> Fraction:
        return max((self.excess(bound, point) for bound in self.goal.bounds), default=Fraction())

    def finding(self, point: Point) -> SearchResult:
        excess = self.worst_excess(point)
        if excess > 0 or self.goal.objective is None:
            return SearchResult(point, excess <= 0, excess)
        return SearchResult(point, True, self.cost(point))

    def tried(self, work: Callable[[Point], T], point: Point, is_bounded: bool) -> T | None:
        """None where the model or the quantity does not exist, as for lam >= mu in M/M/1.

        Within a range that the user gave, a value that cannot be computed is an error.
        """
        try:
            return work(point)
        except (Outside, Divergent) as error:
            self.refusals.append(error)
        except OutOfReach as error:
            if is_bounded:
                raise
            warn_of([f"the search leaves out some values of {', '.join(self.keys)}, where {error}"])
            self.refusals.append(error)
        return None
