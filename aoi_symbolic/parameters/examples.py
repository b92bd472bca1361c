"""Values for the parameters of a symbolic law, for its figures and its checks."""

import random
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from ..errors import AoiError
from ..reading.expressions import Formula

if TYPE_CHECKING:
    from .domain import Domain

_CHOICES = ("2/3", "1", "3/2", "7/4", "5/2", "1/3", "4", "1/8", "12", "1/50", "60")
_ATTEMPTS = 300


def example_values(domain: "Domain") -> dict[str, Formula]:
    """Plain numbers at which the conditions hold. One domain always gets the same ones."""
    choices, names = [Fraction(value) for value in _CHOICES], domain.names
    plain = [choices[place % 5] + place // 5 for place in range(len(names))]
    draws = random.Random(0)
    for attempt in range(_ATTEMPTS):  # Extreme values come last, since they simulate slowly.
        pool = choices[: 6 + attempt // 40]
        values = [draws.choice(pool) for _ in names] if attempt else plain
        example = dict(zip(names, map(Formula.of_number, values), strict=True))
        if domain.contains(example):
            return example
    raise AoiError(f"give values for {', '.join(names)}: no plain ones fit this model.")


def random_values(domain: "Domain") -> Iterator[dict[str, Formula]]:
    """Numbers of nine digits at which the conditions hold. No coincidence is likely there.

    They come from a fixed seed, and spread over more and more decades. There may be none.
    """
    draws = random.Random(0)
    for attempt in range(_ATTEMPTS):
        spread = min(1 + attempt // 2, 3) + attempt // 40
        values = {}
        for name in domain.names:
            size = Fraction(10) ** draws.randrange(-spread, spread)
            values[name] = Formula.of_number(Fraction(draws.randrange(10**8, 10**9), 10**8) * size)
        if domain.contains(values):
            yield values
