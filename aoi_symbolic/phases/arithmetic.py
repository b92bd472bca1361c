"""What the solvers need of numbers: sums of products, and quotients. Nothing is subtracted."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from typing import Generic, TypeVar

from ..algebra.polynomials import Ring
from ..algebra.ratio import Ratio, total

N = TypeVar("N")


class Arithmetic(ABC, Generic[N]):
    one: N

    @abstractmethod
    def dot(self, pairs: Sequence[tuple[N, N]], over: N | None = None) -> N:
        """The sum of the products, which is 0 for no pairs, divided by `over`."""


class Decimals(Arithmetic[Decimal]):
    """At the working precision. Their exponents have no practical bound."""

    one = Decimal(1)

    def dot(self, pairs: Sequence[tuple[Decimal, Decimal]], over: Decimal | None = None) -> Decimal:
        value = sum((a * b for a, b in pairs), Decimal())
        return value if over is None else value / over


class Ratios(Arithmetic[Ratio]):
    """Exact, with symbols or without. Each quotient is in lowest terms."""

    def __init__(self, ring: Ring) -> None:
        self.one = Ratio.constant(ring, 1)
        self._inverses: dict[Ratio, Ratio] = {}  # Each takes a factorisation.

    def dot(self, pairs: Sequence[tuple[Ratio, Ratio]], over: Ratio | None = None) -> Ratio:
        value = total(self.one.ring, (a if b is self.one else a * b for a, b in pairs))
        if over is None:
            return value
        if over not in self._inverses:
            self._inverses[over] = over**-1
        return (value * self._inverses[over]).reduced()
