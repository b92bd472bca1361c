"""The objective and the budgets of a policy, as weighted sums of long-run averages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import sympy as sp

from ...algebra.symbols import name_of
from ...errors import AoiError, located, printable, quoted, unknown
from ...spec.model import ModelRecord
from ...spec.observation import read_observation
from ...spec.rewards import Reward, read_reward
from ...spec.shs.system import Ages
from ...spec.syntax.arguments import find_key
from ...spec.syntax.objectives import Measure
from ...spec.syntax.quantities import KINDS, Quantity
from ..optimisation.goals import Bound, Goal
from .mdp import Floats

_LEAST_LIMIT = 1e-10
_ALLOWED = "a weighted sum of mean ages, rate(...), probability(...) and average(...)"


class MeanAge(NamedTuple):
    """The mean of a weighted sum of terms, or of their maximum. A term is a minimum of ages."""

    weights: Mapping[Ages, float]
    is_maximum: bool

    @property
    def as_minima(self) -> dict[Ages, float]:
        """A maximum is an alternating sum of minima."""
        if not self.is_maximum:
            return dict(self.weights)
        found: dict[Ages, float] = {}
        for count in range(1, len(self.weights) + 1):
            for sets in combinations(self.weights, count):
                union = frozenset[int]().union(*sets)
                found[union] = found.get(union, 0) - (-1) ** count
        return found


class Budget(NamedTuple):
    is_strict: bool
    scale: float
    """The size of its limit, by which its row is divided."""


@dataclass(frozen=True)
class LinearGoal:
    """Row 0 is the objective. Each other row is the excess of a budget, which has to be <= 0."""

    names: Sequence[str]
    averages: Sequence[MeanAge | Reward]
    weights: Floats
    """That of each average in each row."""
    constants: Floats
    budgets: Sequence[Budget]

    @property
    def terms(self) -> list[Ages]:
        """The sets of ages whose minima have a cost."""
        means = (each for each in self.averages if isinstance(each, MeanAge))
        return list(dict.fromkeys(ages for mean in means for ages in mean.weights))

    def rows(self, averages: Floats) -> Floats:
        return self.weights @ averages + self.constants


def read_costs(model: ModelRecord, goal: Goal, values: Mapping[str, sp.Expr]) -> LinearGoal:
    """`values` has a number for each parameter and constant."""
    assert goal.objective is not None
    quantities = {(each.kind, each.of): each for each in goal.quantities}
    averages = [_average(model, each) for each in quantities.values()]
    texts = [goal.objective.text, *map(_bound_text, goal.bounds)]
    measures = [goal.objective, *(bound.excess for bound in goal.bounds)]
    rows = []
    for text, measure in zip(texts, measures, strict=True):
        with located(quoted(text)):
            rows.append(_row(measure, [*quantities], values))
    table = np.array(rows)
    scales = [abs(row[-1]) or np.abs(row).max() for row in table[1:]]
    for text, row in zip(texts[1:], table[1:], strict=True):
        if 0 < abs(row[-1]) < _LEAST_LIMIT * np.abs(row).max():
            raise AoiError(
                f"the limit in {quoted(text)} is too small for a search in double precision. Make "
                f"it 0, or at least {_LEAST_LIMIT:.0e} times the weights."
            )
    table /= np.array([1, *scales])[:, None]
    used = np.flatnonzero(table[:, :-1].any(axis=0))
    names = [printable(each.name) for each in quantities.values()]
    return LinearGoal(
        [names[place] for place in used],
        [averages[place] for place in used],
        table[:, used],
        table[:, -1],
        [Budget(b.is_strict, scale) for b, scale in zip(goal.bounds, scales, strict=True)],
    )


def _bound_text(bound: Bound) -> str:
    return f"{bound.low.text} {'<' if bound.is_strict else '<='} {bound.high.text}"


def _average(model: ModelRecord, quantity: Quantity) -> MeanAge | Reward:
    if quantity.is_long_run:
        return read_reward(model, quantity)
    metric = None if quantity.of in model.ages else quantity.metric
    if quantity.kind != "mean" or metric not in (None, "age"):
        raise AoiError(
            f"a policy cannot be found for {quoted(quantity.name)}. The objective and each side of "
            f"a constraint must be {_ALLOWED}. Solve for the mean with --out best.toml, and ask "
            "that file for other quantities."
        )
    system = model.as_shs()
    if metric or not quantity.of:
        if system.combination is None:
            return MeanAge({frozenset([system.observed]): 1.0}, False)
        numbers = {ages: float(w.number() or 0) for ages, w in system.combination.weights.items()}
        return MeanAge({a: w for a, w in numbers.items() if w}, system.combination.is_maximum)
    with located(quoted(quantity.name)):
        written = read_observation(model, quantity.of)
        if any(w.number is None or w.number < 0 for w in written.weights.values()):
            raise AoiError("the weight of each age must be a positive number.")
    weights = {
        frozenset(map(system.ages.index, least)): float(weight.number)
        for least, weight in written.weights.items()
        if weight.number
    }
    return MeanAge(weights, written.is_maximum)


def _row(
    measure: Measure, keys: Sequence[tuple[str, str]], values: Mapping[str, sp.Expr]
) -> list[float]:
    """The weight of each average, and then the constant."""
    stand_ins = {key: sp.Dummy() for key in keys}
    replacements = {v: stand_ins[q.kind, q.of] for v, q in measure.quantities.items()}
    for parameter in measure.expr.free_symbols - replacements.keys():
        if (name := find_key(name_of(parameter), values)) is None:
            raise unknown("quantity or parameter", name_of(parameter), [*values, *KINDS])
        replacements[parameter] = values[name]
    expr = measure.expr.xreplace(replacements)
    numbers = [expr.diff(v) for v in stand_ins.values()]
    numbers.append(expr.xreplace(dict.fromkeys(stand_ins.values(), sp.S.Zero)))
    if any(number.free_symbols for number in numbers):
        raise AoiError(f"for a policy, this must be {_ALLOWED}. Write it without other functions.")
    if not all(n.is_real and (n == 0 or 1e-100 < abs(n) < 1e100) for n in numbers):
        raise AoiError("a weight or a limit is not a real number from 1e-100 to 1e100; correct it.")
    if not any(number != 0 for number in numbers[:-1]):
        raise AoiError("this does not depend on the policy; name a quantity in it, such as mean.")
    if any(kind == "mean" and n < 0 for (kind, _), n in zip(keys, numbers, strict=False)):
        raise AoiError(
            "this rewards a high age, for which no bound on all policies is known. A mean age "
            "may be minimised, or be kept below a limit."
        )
    return [*map(float, numbers)]
