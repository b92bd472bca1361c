"""The eigenvalues of the transitions within a period, at which a clock's transform is taken."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from ...algebra.constants import PolynomialRoot
from ...algebra.evaluation import OwnNumber, value_at
from ...algebra.precision import Context
from ...algebra.symbols import fresh, name_of
from ...errors import NotADistribution


class Radical(OwnNumber, sp.Function):  # type: ignore[misc]
    """The square root of a polynomial, which SymPy must not take apart."""

    def in_mpmath(self, context: Context, values: Mapping[sp.Symbol, Any]) -> Any:
        return context.sqrt(value_at(context, self.args[0], values))


@lru_cache(maxsize=256)
def decay_rates(matrix: tuple[tuple[sp.Expr, ...], ...]) -> list[sp.Expr]:
    """The eigenvalues, exactly. Equal ones are equal expressions.

    The roots of a quadratic factor are radicals. A factor of higher degree needs numbers.
    """
    if len(matrix) == 1:
        return [sp.expand(sp.cancel(matrix[0][0]))]
    exact = DomainMatrix.from_Matrix(whole := sp.Matrix(matrix)).to_field()
    variable, found = fresh("nu", whole), []
    for coefficients, count in exact.charpoly_factor_list():
        first, *others = map(exact.domain.to_sympy, coefficients)
        found += _roots([sp.cancel(c / first) for c in others], variable) * count
    return found


def _roots(monic: list[sp.Expr], variable: sp.Symbol) -> list[sp.Expr]:
    """Of an irreducible polynomial with the leading coefficient 1, which is left out."""
    if len(monic) == 1:
        return [sp.expand(-monic[0])]
    if len(monic) == 2:
        top, bottom = sp.cancel(monic[0] ** 2 - 4 * monic[1]).as_numer_denom()
        root = Radical(sp.expand(top * bottom)) / bottom
        return [sp.expand(-monic[0] / 2) + sign * root / 2 for sign in (-1, 1)]
    polynomial = sp.Poly([1, *monic], variable).as_expr()
    if names := ", ".join(sorted(map(name_of, polynomial.free_symbols - {variable}))):
        raise NotADistribution(
            "while a clock runs, the other transitions of this model form a cycle whose "
            f"eigenvalues are the roots of a polynomial of degree {len(monic)}, so its results are "
            f"numbers and no formulas. Give numbers for {names}."
        )
    return [PolynomialRoot(sp.Lambda(variable, polynomial), sp.S(n)) for n in range(len(monic))]
