"""The phases of a distribution as the flat arrays that C and MATLAB index."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...distributions.numerics.products import Product
from ...distributions.numerics.uniformised_chain import Phases


class FlatProducts(NamedTuple):
    terms: list[Sequence[float]]
    factors: list[tuple[int, int, int, int, list[int]]]
    """Its first term, their count, its power, its degree, and each variable's highest power."""
    products: list[tuple[int, int, int]]
    """For each product: its first factor, the number of its factors, and its exponent."""


def flat_products(phases: Phases) -> FlatProducts:
    """The rates, then the moments, then the conditions."""
    flat = FlatProducts([], [], [])
    conditions: list[Product] = [value for value, _ in phases.conditions]
    for product in [*phases.rates, *phases.moments, *conditions]:
        flat.products.append((len(flat.factors), len(product.factors), product.exponent))
        for terms, power in product.factors:
            highest = [int(max(column)) for column in zip(*terms, strict=True)][2:]
            degree = int(sum(terms[0][2:]))
            flat.factors.append((len(flat.terms), len(terms), power, degree, highest))
            flat.terms.extend(terms)
    return flat


def sum_parts(phases: Phases) -> list[tuple[int, int]]:
    """The two nodes that each running sum adds. The first of a run adds the node that is 0."""
    first, parts = len(phases.totals), list[tuple[int, int]]()
    earlier: Sequence[int] = [first + len(phases.members)] * max(phases.widths, default=0)
    for width in phases.widths:
        done = len(parts)
        parts += zip(earlier, phases.members[done : done + width], strict=False)
        earlier = range(first + done, first + done + width)
    return parts


def _braced(value: object) -> str:
    if isinstance(value, tuple | list):
        return "{" + ", ".join(map(_braced, value)) + "}"
    return repr(value)


def _initialisers(rows: Iterable[object]) -> list[str]:
    return [_braced(row) for row in rows] or ["{0, 0}"]


def c_phases(phases: Phases, is_alone: bool) -> dict[str, object]:
    """The values of the template `phases.c.j2`."""
    flat = flat_products(phases)
    starts = [phase for phase, weight in enumerate(phases.starts) if weight]
    counts = {
        "PHASES": len(phases.totals),
        "SUMS": len(phases.members),
        "MOVES": len(phases.move_rates),
        "STARTS": len(starts),
        "MOST_STEPS": 200_000 if is_alone else 30_000,
        "VARIABLES": len(phases.parameters) + 1,
        "HIGHEST_IN_A_PRODUCT": max(1, *(max(factor[-1]) for factor in flat.factors)),
        "PHASE_RATES": len(phases.rates),
        "FIRST_CONDITION": len(phases.rates) + len(phases.moments),
        "PRODUCTS": len(flat.products),
        "CURVE_ROWS": sum(phases.levels[: phases.curve_levels]),
        "ALL_ROWS": len(phases.sizes),
        "LEVELS_OF_ROWS": len(phases.levels),
    }
    return {
        "data": phases,
        "counts": counts,
        "terms": _initialisers((c, roundings, powers) for c, roundings, *powers in flat.terms),
        "factors": _initialisers(flat.factors),
        "products": _initialisers(flat.products),
        "start_phases": starts,
        "start_weights": [phases.starts[phase] for phase in starts],
        "summary": [*phases.summary, 0, 0][:4],
        "move_rates": _initialisers(zip(*phases.move_rates, strict=True)),
        "move_nodes": _initialisers(zip(*phases.move_nodes, strict=True)),
        "sum_parts": _initialisers(sum_parts(phases)),
    }
