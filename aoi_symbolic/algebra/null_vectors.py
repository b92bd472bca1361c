"""A solution other than 0 of linear equations whose right sides are 0."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from .engines.interface import Poly
from .polynomials import Ring, engine, times

PRIME = 2**61 - 1


class Dependence(NamedTuple):
    columns: list[int]
    """The columns in which the solution is not 0."""
    rows: list[int]
    """Equations that determine it up to a factor. There is one fewer than there are columns."""


def dependence(matrix: Sequence[Sequence[int]]) -> Dependence | None:
    """Where the first solution modulo `PRIME` is not 0. None if the columns are independent."""
    width = len(matrix[0])
    pivots = _echelon(matrix)
    if len(pivots) == width:
        return None
    vector = {len(pivots): 1}
    for column in reversed(range(len(pivots))):
        _, row = pivots[column]
        vector[column] = -sum(row[other] * value for other, value in vector.items()) % PRIME
    columns = sorted(column for column, value in vector.items() if value)
    narrow = [[row[column] for column in columns] for row in matrix]
    return Dependence(columns, [number for number, _ in _echelon(narrow)])


def _echelon(matrix: Sequence[Sequence[int]]) -> list[tuple[int, list[int]]]:
    """The number and the reduced row of each pivot, up to the first column that has none."""
    rows = {number: [entry % PRIME for entry in row] for number, row in enumerate(matrix)}
    pivots = []
    for column in range(len(matrix[0])):
        chosen = next((number for number, row in rows.items() if row[column]), None)
        if chosen is None:
            break
        inverse = pow(rows[chosen][column], -1, PRIME)
        pivot = [entry * inverse % PRIME for entry in rows.pop(chosen)]
        for number, row in rows.items():
            rows[number] = [(a - row[column] * b) % PRIME for a, b in zip(row, pivot, strict=True)]
        pivots.append((chosen, pivot))
    return pivots


def null_vector(ring: Ring, matrix: Sequence[Sequence[Poly]]) -> list[Poly]:
    """The solution in coprime polynomials. There is one row fewer than there are columns.

    Without its last column the matrix has to be regular. Each row is divided by its common factor
    at each step, which keeps it far shorter than the minors of Bareiss's method would be.
    """
    rows, pivots = [*map(_without_common_factor, matrix)], []
    while rows:
        chosen = next(place for place, row in enumerate(rows) if row[0])
        pivots.append(rows.pop(chosen))
        rows = [_eliminated(row, pivots[-1]) for row in rows]
    vector = [ring.one]
    for lead, *others in reversed(pivots):
        rest = sum(map(times, others, vector), ring.constant(0))
        rest, lead = _without_common_factor([rest, lead])
        vector = [-rest, *(times(entry, lead) for entry in vector)]
    return vector


def _eliminated(row: Sequence[Poly], pivot: Sequence[Poly]) -> list[Poly]:
    """The row without its first column."""
    mine, theirs = _without_common_factor([row[0], pivot[0]])
    pairs = zip(row[1:], pivot[1:], strict=True)
    return _without_common_factor([times(a, theirs) - times(b, mine) for a, b in pairs])


def _without_common_factor(polys: Sequence[Poly]) -> list[Poly]:
    """The shortest one also loses its leading coefficient, so that numbers do not grow either."""
    shortest, *others = sorted(filter(None, polys), key=len)
    common = reduce(engine.gcd, others, shortest)
    monomial, lead = engine.first_term(engine.divide(shortest, common)[0])
    common *= engine.constant(len(monomial), lead)
    return [engine.divide(poly, common)[0] for poly in polys]
