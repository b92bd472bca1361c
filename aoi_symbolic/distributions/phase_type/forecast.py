"""The length of an exact result with many symbols, foretold before most of the work is done."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import prod

from ... import limits
from ...algebra.polynomials import engine, require_product, short_work
from ...algebra.rational_function import RationalFunction
from ...errors import LimitError
from .exact import ExactSolution
from .graph import RatedGraph

Work = Callable[[ExactSolution], RationalFunction]

_MANY_SYMBOLS = 5
_DENSE = 20_000
"""Until a product has so many terms, the result may be sparse, and its degrees say nothing."""


def within_the_limit(work: Work, solution: ExactSolution, rated: RatedGraph) -> RationalFunction:
    """The result of the work. One that would be past the limit `product` is refused early."""
    if len(rated.ring.parameters) >= _MANY_SYMBOLS and limits.ceiling("length") is None:
        with suppress(LimitError), short_work(_DENSE):
            return work(solution)
        with suppress(ZeroDivisionError):
            _require_few_terms(work, rated)
    return work(solution)


def _require_few_terms(work: Work, rated: RatedGraph) -> None:
    """The degree in one parameter is quick to find, with numbers for all the others."""
    ring, degrees = rated.ring, dict[int, int]()
    for free, generator in enumerate(ring.generators[1:], 1):
        images = [
            RationalFunction.constant(ring, 1009 + 316 * i * i) for i in range(len(ring.symbols))
        ]
        images[free] = RationalFunction(ring, generator)
        along = rated.with_rates(partial(RationalFunction.compose, images=images))
        found = engine.degrees(work(ExactSolution(along)).poly)
        degrees |= {0: found[0], free: found[free]}
        require_product(prod(degree + 1 for degree in degrees.values()))
