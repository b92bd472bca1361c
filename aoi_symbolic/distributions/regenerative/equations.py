"""The solution of the Markov renewal equations, block by block, in any arithmetic.

The kernels need no matrix exponential. The row vector e (nu - M)**-1 is kept in partial fractions
in nu. Each 1/(nu + a)**(n + 1) in it is the transform of u**n exp(-a*u)/n!, so it gives k the term
(-1)**n G^(n)(a)/n!, and y the integral of that function up to the end of the clock. Where the
transitions within a period form a cycle, Putzer's formula needs only the eigenvalues of the cycle.
"""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from math import factorial
from typing import Any, TypeAlias

import sympy as sp

from ...algebra.linear import Elimination
from ...algebra.symbols import s
from ...spec.time_distributions.base import TimeDistribution
from .graph import PhaseGroup, RenewalGraph

Number: TypeAlias = Any
"""What an arithmetic works in. It has the operators + - * / and **."""

Fractions: TypeAlias = dict[sp.Expr, list[Number]]
"""For each a, the coefficients of 1/(nu + a), 1/(nu + a)**2, and so on."""

Flows: TypeAlias = dict[int, Number]


class KernelArithmetic(ABC):
    @abstractmethod
    def number(self, expr: sp.Expr) -> Number:
        """The value of an expression that is linear in s."""

    @abstractmethod
    def taylor(self, time: TimeDistribution, point: sp.Expr, count: int) -> Sequence[Number]:
        """At least so many Taylor coefficients of the time's transform at the point."""

    def tidy(self, value: Number) -> Number:
        return value


@lru_cache(maxsize=4096)
def _pole(decay: sp.Expr, speed: sp.Expr, point: sp.Expr) -> sp.Expr:
    """Equal poles have to be equal expressions."""
    pole = decay + point * speed
    return pole if point in (0, s) or pole.is_number else sp.expand(sp.cancel(pole))


@lru_cache(maxsize=16384)
def _gap(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return first - second


def _add(flows: Flows, phase: int, value: Number) -> None:
    flows[phase] = flows[phase] + value if phase in flows else value


def _add_fractions(sums: Fractions, fractions: Fractions, weight: Number = None) -> None:
    for pole, coefficients in fractions.items():
        terms = coefficients if weight is None else [c * weight for c in coefficients]
        old = sums.get(pole, [])
        sums[pole] = [a + b for a, b in zip(old, terms, strict=False)]
        sums[pole] += old[len(terms) :] + terms[len(old) :]


class Layer:
    """The equations at one value of s, and as much of their solution as has been found."""

    def __init__(self, graph: RenewalGraph, arithmetic: KernelArithmetic, point: sp.Expr) -> None:
        self.graph, self.arithmetic, self.point = graph, arithmetic, point
        self.number = cache(arithmetic.number)
        self.zero = self.number(sp.S.Zero)
        self._over = cache(lambda gap: self.number(gap) ** -1)
        self._kernels: dict[tuple[TimeDistribution, sp.Expr, bool], list[Number]] = {}
        self.entering: Flows = {}
        """The vector e."""
        self.passing: dict[int, Fractions] = {}
        """For each phase, what comes into it within a period, from the blocks before its own."""
        self.resolvent: dict[int, Fractions] = {}
        """The vector e (nu - M)**-1."""

    # The kernels.

    def _divided(self, fractions: Fractions, constant: Number | None, pole: sp.Expr) -> Fractions:
        """The partial fractions of (constant + fractions)/(nu + pole)."""
        found, first, tidy = {}, self.zero if constant is None else constant, self.arithmetic.tidy
        for other, coefficients in fractions.items():
            if other != pole:
                over, own = self._over(_gap(pole, other)), [self.zero]
                for c in reversed(coefficients):
                    own.append(tidy((c - own[-1]) * over))
                found[other], first = own[:0:-1], first - own[-1]
        return {**found, pole: [tidy(first), *fractions.get(pole, ())]}

    def _through(
        self, group: PhaseGroup, entering: Flows, passing: Mapping[int, Fractions]
    ) -> dict[int, Fractions]:
        """The resolvent in one group, from what enters it and what passes into it."""
        phases, found = self.graph.phases, {i: Fractions() for i in group.phases}
        for place, decay in enumerate(group.decays, 1):
            pole = _pole(decay, phases[group.phases[0]].speed, self.point)
            terms = {i: self._divided(passing.get(i, {}), entering.get(i), pole) for i in found}
            entering, passing = {}, {i: Fractions() for i in found}
            for i, fractions in terms.items():
                _add_fractions(found[i], fractions)
                row = {**phases[i].within, i: _gap(decay, phases[i].total)}
                for j in found.keys() & row.keys() if place < len(group.decays) else ():
                    _add_fractions(passing[j], fractions, self.number(row[j]))
        return found

    def _spread(
        self, block: Collection[int], entering: Flows, passing: Mapping[int, Fractions]
    ) -> dict[int, Fractions]:
        """The resolvent in the phases of a block that these inflows reach."""
        graph, found = self.graph, dict[int, Fractions]()
        passing = {i: dict(passing[i]) for i in passing.keys() & block}
        pending = sorted({graph.group_of[i] for i in (*entering, *passing)})
        while pending:
            group = graph.groups[heapq.heappop(pending)]
            if group.phases[0] not in found:
                found |= (own := self._through(group, entering, passing))
                for i, fractions in own.items():
                    for j, rate in graph.phases[i].within.items():
                        if j in block and j not in own:
                            _add_fractions(passing.setdefault(j, {}), fractions, self.number(rate))
                            heapq.heappush(pending, graph.group_of[j])
        return found

    def _kernel(
        self, time: TimeDistribution, pole: sp.Expr, count: int, is_expiry: bool
    ) -> list[Number]:
        """For each n, E[S**n exp(-pole*S)]/n!, or else its integral up to S."""
        if len(known := self._kernels.get((time, pole, is_expiry), [])) >= count:
            return known
        if is_expiry:
            known = [
                -c if n % 2 else c for n, c in enumerate(self.arithmetic.taylor(time, pole, count))
            ]
        elif pole == 0:
            known = self._kernel(time, pole, count + 1, True)[1:]
        else:
            known = [self.number(sp.S.One)]
            for at_expiry in self._kernel(time, pole, count, True):
                known.append(self.arithmetic.tidy((known[-1] - at_expiry) * self._over(pole)))
            known = known[1:]
        self._kernels[time, pole, is_expiry] = known
        return known

    def _value(self, phase: int, fractions: Fractions, is_expiry: bool) -> Number:
        value, time = self.zero, self.graph.phases[phase].time
        for pole, coefficients in fractions.items():
            if time is None:
                return coefficients[0] * self._over(pole)
            kernel = self._kernel(time, pole, len(coefficients), is_expiry)
            value = sum((c * k for c, k in zip(coefficients, kernel, strict=False)), value)
        return self.arithmetic.tidy(value)

    def occupancy(self, phase: int) -> Number:
        """The entry of y."""
        return self._value(phase, self.resolvent.get(phase, {}), False)

    def expiries(self, phase: int) -> Number:
        """The entry of k."""
        return self._value(phase, self.resolvent.get(phase, {}), True)

    def _renewals(
        self, resolvent: Mapping[int, Fractions], block: Collection[int], is_inside: bool
    ) -> Flows:
        """The flows into fresh periods, either inside the block or outside it."""
        flows: Flows = {}
        for i, fractions in resolvent.items():
            for arrows, is_expiry in (
                (self.graph.phases[i].fresh, False),
                (self.graph.phases[i].expiry, True),
            ):
                if targets := [j for j in arrows if (j in block) == is_inside]:
                    value = self._value(i, fractions, is_expiry)
                    for j in targets:
                        _add(flows, j, value * self.number(arrows[j]))
        return flows

    def kernels(self, entry: int) -> dict[int, tuple[Number, Number]]:
        """The y and the k of each phase, in one period that starts in this one."""
        resolvent = self._spread(range(len(self.graph.phases)), {entry: self.number(sp.S.One)}, {})
        return {
            j: (self._value(j, own, False), self._value(j, own, True))
            for j, own in resolvent.items()
        }

    # The blocks.

    def returns(self, block: Collection[int]) -> dict[int, Flows]:
        """For each two entries j and i of a block: how much of a period from i returns to j."""
        one, members = self.number(sp.S.One), set(block)
        weights: dict[int, Flows] = {j: {} for j in self.graph.entries(block)}
        for i in weights:
            for j, flow in self._renewals(
                self._spread(members, {i: one}, {}), members, True
            ).items():
                weights[j][i] = self.arithmetic.tidy(flow)
        return weights

    def eliminated(self, weights: Mapping[int, Flows]) -> Elimination[int]:
        diagonal = dict.fromkeys(weights, self.number(sp.S.One))
        return Elimination(self.zero, diagonal, weights, self.arithmetic.tidy)

    def solve(self, block: Iterable[int]) -> None:
        """Solve a block whose inflows are complete, and pass its outflows on."""
        members = dict.fromkeys(block).keys()
        entering = {i: self.entering[i] for i in members if i in self.entering}
        if weights := self.returns(members):
            first = self._renewals(self._spread(members, entering, self.passing), members, True)
            for i, flow in self.eliminated(weights).solve(first).items():
                _add(entering, i, flow)
        self._settle(members, entering)

    def solve_stationary(self) -> None:
        """One balance equation follows from the others. In its place, one flow is set to 1."""
        members = dict.fromkeys(range(self.graph.states)).keys()
        weights = self.returns(members)
        weights[first := min(weights)] = {}
        self._settle(members, self.eliminated(weights).solve({first: self.number(sp.S.One)}))

    def _settle(self, block: Collection[int], entering: Flows) -> None:
        self.resolvent |= (own := self._spread(block, entering, self.passing))
        self.entering |= entering
        for j, flow in self._renewals(own, block, False).items():
            _add(self.entering, j, flow)
        for i, fractions in own.items():
            for j, rate in self.graph.phases[i].within.items():
                if j not in block:
                    _add_fractions(self.passing.setdefault(j, {}), fractions, self.number(rate))

    def solved(self) -> "Layer":
        for block in self.graph.blocks:
            self.solve(block)
        return self

    @property
    def observed(self) -> Number:
        """The weighted sum of y and k."""
        value = self.zero
        for i in self.resolvent:
            phase = self.graph.phases[i]
            if phase.over_time:
                value = value + self.occupancy(i) * self.number(phase.over_time)
            if phase.at_expiry:
                value = value + self.expiries(i) * self.number(phase.at_expiry)
        return self.arithmetic.tidy(value)

    # Further layers.

    def at(self, point: sp.Expr, arithmetic: KernelArithmetic | None = None) -> "Layer":
        """From a solution of the states alone: the whole solution at another point."""
        layer = Layer(self.graph, arithmetic or self.arithmetic, point)
        layer.entering, layer.resolvent = dict(self.entering), dict(self.resolvent)
        layer.passing = {i: dict(fractions) for i, fractions in self.passing.items()}
        return layer.solved()

    def next_moment(self) -> "Layer":
        """From the coefficient of (-s)**n in the whole solution, that of (-s)**(n + 1).

        It solves the equations at s = 0, into which this one passes at the speed of each phase.
        """
        layer = Layer(self.graph, self.arithmetic, sp.S.Zero)
        for i in self.graph.tracing:
            phase, layer.passing[i] = self.graph.phases[i], {}
            if phase.time is None:
                layer.entering[i] = self.occupancy(i) * self.number(phase.speed)
            else:
                _add_fractions(layer.passing[i], self.resolvent[i], self.number(phase.speed))
        return layer.solved()


def stationary(graph: RenewalGraph, arithmetic: KernelArithmetic) -> Layer:
    """The solution of the states alone, up to a factor."""
    layer = Layer(graph, arithmetic, sp.S.Zero)
    layer.solve_stationary()
    return layer


def moments(graph: RenewalGraph, arithmetic: KernelArithmetic, highest: int) -> list[Number]:
    """E[X**n] for each n from 0 to the `highest`."""
    layer = stationary(graph, arithmetic).at(sp.S.Zero)
    scale, found = layer.observed**-1, [layer.number(sp.S.One)]
    for order in range(1, highest + 1):
        layer = layer.next_moment()
        found.append(arithmetic.tidy(layer.observed * scale * layer.number(sp.S(factorial(order)))))
    return found


def transform(
    graph: RenewalGraph,
    arithmetic: KernelArithmetic,
    point: sp.Expr,
    part: RenewalGraph | None = None,
) -> Number:
    """The transform at the point, or its share that comes from a `part` of the graph."""
    states = stationary(graph, arithmetic)
    own = states if part is None else stationary(part, arithmetic)
    return arithmetic.tidy(own.at(point).observed * states.at(sp.S.Zero).observed ** -1)
