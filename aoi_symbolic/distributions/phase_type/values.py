"""Values of a graph at numeric rates, each with a bound on its error that covers its digits."""

import math
import threading
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property, partial

from ...progress import stage, track
from ..numerics.decimals import rounded, working
from ..numerics.exact import log2_size
from ..numerics.precise import crossing
from .arithmetic import Decimals
from .choice_of_method import PRODUCTS_A_SECOND
from .contour import Contour, is_acyclic, seconds_for_a_value
from .graph import PhaseGraph
from .solution import GraphSolution
from .uniformisation import Tails

_GUARD_DIGITS = 24
"""No sum cancels, so the relative error is below the cube of the phases, in rounding units. The
variance loses a factor of at most their number again."""
_USUAL_DIGITS, _PRODUCTS_IN_A_MOVE = 20, 1500
_USUAL_BITS = 56
"""What the bound on the steps' errors and a value's smallness usually take."""


class TooManySteps(ArithmeticError):
    """The rates are so far apart, or the point so far out, that the closed form is quicker."""


class PhaseValues:
    """A value that would take more products of limbs than `budget` raises `TooManySteps`."""

    def __init__(self, graph: PhaseGraph, rates: Sequence[Fraction], budget: float) -> None:
        self.graph, self.rates, self._budget = graph, rates, budget
        self._solutions: dict[int, GraphSolution[Decimal]] = {}
        self._tails: dict[int, Tails] = {}
        self._contour = cache(partial(Contour, graph, rates))

    def _solution(self, digits: int) -> GraphSolution[Decimal]:
        if digits not in self._solutions:
            self._solutions[digits] = GraphSolution(
                self.graph, [*map(rounded, self.rates)], Decimals()
            )
        return self._solutions[digits]

    def summary(self, kind: str, argument: Fraction, digits: int) -> Decimal:
        """The "atom", "variance", "std", a "moment", or the "lst" at a positive point."""
        with working(digits + _GUARD_DIGITS):
            solution = self._solution(digits)
            if kind == "atom":
                return solution.atom
            if kind == "lst":
                return solution.transform(rounded(argument))
            if kind == "moment":
                return solution.scaled_moment(int(argument)) * math.factorial(int(argument))
            variance = 2 * solution.scaled_moment(2) - solution.scaled_moment(1) ** 2
            return variance.sqrt() if kind == "std" else variance

    def _check_budget(self, tails: Tails, steps: Fraction | int) -> None:
        if steps * tails.cost_of_a_step > min(self._budget, self._cost_of_contours):
            raise TooManySteps

    @cached_property
    def _cost_of_contours(self) -> float:
        """Steps serve many values, so they may cost as much as a few contours."""
        seconds = seconds_for_a_value(self.graph, _USUAL_DIGITS)
        return 3 * seconds * PRODUCTS_A_SECOND if is_acyclic(self.graph) else math.inf

    @property
    def has_contours(self) -> bool:
        """True if a contour integral is quicker than the closed form."""
        return self._cost_of_contours < self._budget

    def by_contour(self, curve: str, x: Fraction, digits: int) -> Decimal:
        """As `value`, for rates that are far apart. It may raise an ArithmeticError."""
        return self._contour(curve, digits).value(x)

    def poisson_counts(self, rate: Fraction, digits: int) -> Callable[[str, int], Decimal]:
        """The "pmf", "cdf" or "ccdf" of the number of Poisson events within this time.

        Each further event takes one solve at s = rate, and nothing is subtracted.
        """
        places, lock = digits + _GUARD_DIGITS, threading.Lock()
        with working(places):
            solution = self._solution(digits)
            steps = {
                curve: solution.after_events(rounded(rate), is_tail=curve == "ccdf")
                for curve in ("pmf", "ccdf")
            }
        known = {curve: list[Decimal]() for curve in steps}

        def at(curve: str, n: int) -> Decimal:
            own = "ccdf" if curve == "ccdf" else "pmf"
            if (n + 1) * self.graph.size * _PRODUCTS_IN_A_MOVE > self._budget:
                raise TooManySteps
            with lock, working(places):
                for _ in track(range(len(known[own]), n + 1), "counting"):
                    known[own].append(steps[own](len(known[own])))
                return sum(known[own][: n + 1], Decimal()) if curve == "cdf" else known[own][n]

        return at

    def _tails_to(self, bits: int, x: Fraction) -> Tails:
        """With at least so many bits, if the steps up to x are within the budget."""
        bits = min((known for known in [*self._tails] if known >= bits), default=bits)
        if bits not in self._tails:
            self._tails[bits] = Tails(self.graph, self.rates, bits)
        tails = self._tails[bits]
        self._check_budget(tails, tails.uniformisation_rate * x + bits)
        return tails

    def _bounded(self, curve: str, x: Fraction, bits: int) -> tuple[Decimal, Decimal]:
        """The sum of Poisson weights times the chances of the steps, and a bound on its error."""
        tails = self._tails_to(bits, x)
        with working(tails.digits), stage("uniformisation"):
            mean, least = rounded(tails.uniformisation_rate * x), tails.error_of_a_step
            weight, total, k = (-mean).exp(), Decimal(), 0
            while k < mean + 1 or weight * k > least:  # Past the mean, k * weight bounds the rest.
                total += weight * (tails[k] - tails[k + 1] if curve == "pdf" else tails[k])
                k += 1
                weight *= mean / k
            error = 2 * (k + 3) * least
            if curve == "pdf":
                return total * rounded(tails.uniformisation_rate), error * rounded(
                    tails.uniformisation_rate
                )
            return (total if curve == "ccdf" else 1 - total), error

    def at_zero(self, curve: str, digits: int) -> Decimal:
        with working(digits + _GUARD_DIGITS):
            solution = self._solution(digits)
            if curve == "pdf":
                exits = [Decimals().dot(solution.exits(i)) for i in range(len(self.graph.phases))]
                return solution.from_start(exits)
            return solution.mass if curve == "ccdf" else solution.atom

    def value(self, curve: str, x: Fraction, digits: int) -> Decimal:
        """The value of a curve at x > 0, where no curve is 0."""
        bits = _bits(digits)
        while True:
            value, error = self._bounded(curve, x, bits)
            with working(10):
                if error.scaleb(digits) < value:
                    return value
                lacking = (error / value).adjusted() + digits + 2 if value > 2 * error else 0
            bits += 4 * lacking or bits

    def quantile(self, tail: Fraction, digits: int) -> Decimal:
        """For a tail between 0 and P(X > 0). The bounds on either side of it prove its digits."""
        bits = _bits(digits) - math.floor(log2_size(min(tail, 1 - tail)))
        while True:
            x = self._crossing(tail, bits, digits + 2)
            with working(bits):
                near = (Fraction(x) * (1 + side * Fraction(1, 10**digits)) for side in (-1, 1))
                (before, error), (after, more) = (self._bounded("ccdf", at, bits) for at in near)
                if before - error > rounded(tail) > after + more:
                    return x
            bits *= 2

    def _crossing(self, tail: Fraction, bits: int, digits: int) -> Decimal:
        with working(bits):
            level = rounded(tail)
            mean = Fraction(self.summary("moment", Fraction(1), 5))
            tails, steps = self._tails_to(bits, mean * (1 - tail)), 0
            while tails[steps] > level:
                steps += 1
                self._check_budget(tails, steps)

            def excess(t: Decimal) -> Decimal:
                return level - self._bounded("ccdf", Fraction(t.exp()), bits)[0]

            start = rounded(Fraction(steps + 1) / tails.uniformisation_rate).ln()
            first_step = 1 / Decimal(steps + 1).sqrt()
            return crossing(excess, start, Decimal(1).scaleb(-digits), first_step).exp()


def _bits(digits: int) -> int:
    return math.ceil(digits * math.log2(10)) + _USUAL_BITS
