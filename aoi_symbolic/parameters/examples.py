"""Plain values for the parameters of a symbolic law, for its figures and its checks."""

import random
from contextlib import suppress
from fractions import Fraction

from ..errors import AoiError
from ..reading.expressions import Formula
from .domain import Domain

_CHOICES = ("2/3", "1", "3/2", "7/4", "5/2", "1/3", "4", "1/8", "12", "1/50", "60")


def example_values(domain: Domain) -> dict[str, Formula]:
    """Numbers at which the conditions hold. One domain always gets the same ones."""
    choices, names = [Fraction(value) for value in _CHOICES], domain.names
    plain = [choices[place % 5] + place // 5 for place in range(len(names))]
    draws = random.Random(0)
    for attempt in range(300):  # Extreme values come last, since they simulate slowly.
        pool = choices[: 6 + attempt // 40]
        values = [draws.choice(pool) for _ in names] if attempt else plain
        example = dict(zip(names, map(Formula.of_number, values), strict=True))
        with suppress(AoiError):
            domain.substitution(example)
            return example
    raise AoiError(f"give values for {', '.join(names)}: no plain ones fit this model.")
