"""What the solvers need of numbers: sums of products, and quotients. Nothing is subtracted."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from typing import Generic, TypeVar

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
