"""Ways to write a rational function, with what each costs to read.

The cost is the count of glyphs in the text: one for each name, digit, bracket and sign other than
that of a product or a power. Surcharges make the plainer of two near forms win.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import sympy as sp

from ...algebra.rational_function import RationalFunction

_FOR_A_LONG_DENOMINATOR = 2.25
_FOR_BRACKETS_INSIDE, _FOR_EACH_FRACTION_INSIDE = 1.25, 1
_FOR_A_DIVIDED_PAIR = 2.5
"""1 + lam/mu is no better than lam + mu unless it saves much."""

Base: TypeAlias = "int | Bracket"
"""The number of a variable of the ring, or a sum in brackets."""

Sum: TypeAlias = "Sequence[ProductShape]"


def _digits(number: int) -> int:
    return len(str(number)) if number.bit_length() < 1000 else number.bit_length() * 3 // 10


class ProductShape:
    """A number times bases, each to a whole power. Immutable."""

    def __init__(self, number: Fraction, powers: Mapping[Base, int]) -> None:
        self.number = number
        self.powers = {base: power for base, power in powers.items() if power}
        self.cost = self._cost()

    def _cost(self) -> float:
        """The cost of reading the product, without its sign."""
        top, bottom = abs(self.number.numerator), self.number.denominator
        cost, above, below = 0.0, 0, 0
        for base, power in self.powers.items():
            cost += 1 if isinstance(base, int) else base.cost
            if abs(power) > 1:
                cost += _digits(abs(power))
            if power > 0:
                above += 1
            else:
                below += 1
        if top > 1 or not above:
            cost += _digits(top)
        if bottom > 1:
            cost, below = cost + _digits(bottom), below + 1
        if below:
            cost += 1 if below == 1 else 3  # The slash, and brackets around several factors.
        if below > 1 and any(self.powers[bracket] < 0 for bracket in self.brackets):
            cost += _FOR_A_LONG_DENOMINATOR
        return cost

    def times(self, other: "ProductShape", exponent: int = 1) -> "ProductShape":
        powers = dict(self.powers)
        for base, power in other.powers.items():
            powers[base] = powers.get(base, 0) + power * exponent
        if other.number == 1:  # It nearly always is, and Fractions are slow.
            return ProductShape(self.number, powers)
        return ProductShape(self.number * other.number**exponent, powers)

    @property
    def is_fraction(self) -> bool:
        return self.number.denominator > 1 or any(power < 0 for power in self.powers.values())

    @property
    def brackets(self) -> list["Bracket"]:
        return [base for base in self.powers if isinstance(base, Bracket)]

    def expr(self, symbols: Sequence[sp.Expr]) -> sp.Expr:
        factors = [
            (symbols[base] if isinstance(base, int) else sum_expr(base.terms, symbols)) ** power
            for base, power in self.powers.items()
        ]
        return product_as_written(sp.Rational(self.number), factors)


class Bracket:
    """A sum as a factor. Two are equal if they are written alike."""

    def __init__(
        self, terms: Sum, value: RationalFunction, is_integer_formula: bool = False
    ) -> None:
        """A whole formula in brackets has only a scale before it, and stacks no fractions."""
        self.terms, self.value = terms, value
        self.cost = sum_cost(terms) + 2
        if not is_integer_formula:
            self.cost += _surcharge(terms)
        self._key = frozenset((term.number, frozenset(term.powers.items())) for term in terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Bracket) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


ONE = ProductShape(Fraction(1), {})


def _surcharge(terms: Sum) -> float:
    fractions = [term for term in terms if term.is_fraction]
    cost = float(_FOR_EACH_FRACTION_INSIDE * len(fractions))
    if fractions and len(terms) == 2:
        cost += _FOR_A_DIVIDED_PAIR
    return cost + (_FOR_BRACKETS_INSIDE if any(term.brackets for term in terms) else 0)


def sum_cost(terms: Sum) -> float:
    return sum(term.cost for term in terms) + len(terms) - 1


def cost_with_names(terms: Sum) -> float:
    """The cost if the bracket that saves the most by it has a name."""
    counts = Counter(bracket for term in terms for bracket in term.brackets)
    savings = [(count - 1) * (bracket.cost - 1) - 12 for bracket, count in counts.items()]
    return sum_cost(terms) - max([0, *savings])


def collected(terms: Iterable[ProductShape]) -> Sum:
    """The sum, with like terms added up and needless brackets opened."""
    like: dict[frozenset[tuple[Base, int]], ProductShape] = {}
    for term in terms:
        is_bare = abs(term.number) == 1 and list(term.powers.values()) == [1] and term.brackets
        for part in term.brackets[0].terms if is_bare else [term]:
            number = part.number * term.number if is_bare else part.number
            key = frozenset(part.powers.items())
            if key in like:
                number += like[key].number
            like[key] = part if number == part.number else ProductShape(number, part.powers)
    return [term for term in like.values() if term.number]


def usual_factor(terms: Sum) -> ProductShape:
    """Each variable to the power that most terms have it to."""
    powers: dict[Base, int] = {}
    for base in dict.fromkeys(
        base for term in terms for base in term.powers if isinstance(base, int)
    ):
        counts = Counter(term.powers.get(base, 0) for term in terms)
        powers[base] = max(counts, key=lambda power: (counts[power], -abs(power)))
    return ProductShape(Fraction(1), powers)


def product_as_written(number: sp.Expr, factors: Sequence[sp.Expr]) -> sp.Expr:
    """SymPy would multiply a number into a lone bracket."""
    if len(factors) == 1 and factors[0].is_Add and abs(number) != 1:
        return sp.Mul(number, *factors, evaluate=False)
    return sp.Mul(number, *factors)


def sum_expr(terms: Sum, symbols: Sequence[sp.Expr]) -> sp.Expr:
    parts = [term.expr(symbols) for term in terms]
    return sp.Add(*parts, evaluate=False) if len(parts) > 1 else sp.Add(*parts)
