"""A sum over roots whose `evalf` keeps its digits however much its terms cancel."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import sympy as sp

from .constants import PolynomialRoot
from .evaluation import OwnNumber, value_and_size, value_at
from .precision import Context
from .roots import complex_roots


class RootSum(OwnNumber, sp.RootSum):  # type: ignore[misc]
    """A sum over the roots of a real polynomial. `evalf` is right to its digits."""

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return root_sum, (self.expr, self.fun)

    @classmethod
    def _rational_case(cls, poly: sp.Poly, func: sp.Lambda) -> sp.Expr:
        """SymPy calls this once an integer x is put into a pmf.

        Its own way takes hours from degree 6.

        The sum of f over the roots of q is that of the residues of f*q'/q.
        """
        (z,), powers = func.variables, func.expr.atoms(sp.Pow)
        is_long = poly.degree() > 4 and func.free_symbols | poly.free_symbols
        if is_long or func.has(sp.Float) or any(abs(p.exp) > 1000 for p in powers):
            return cls._new(poly, func, False)
        above, below = (sp.Poly(part, z) for part in sp.fraction(sp.together(func.expr)))
        q = sp.Poly(poly.as_expr(z), z, field=True)
        rest = (above * below.invert(q) * q.diff()).rem(q)
        return rest.nth(q.degree() - 1) / q.LC()

    def sized_value(self, context: Context, values: Mapping[sp.Symbol, Any]) -> tuple[Any, Any]:
        (z,), roots = self.fun.variables, self.roots(context, values)
        terms = [value_and_size(context, self.fun.expr, {**values, z: root}) for root in roots]
        total, size = map(context.fsum, zip(*terms, strict=True))
        return (total if self.fun.has(PolynomialRoot, sp.I) else total.real), size

    def roots(self, context: Context, values: Mapping[sp.Symbol, Any]) -> Any:
        coefficients = tuple(value_at(context, c, values) for c in self.poly.all_coeffs())
        return complex_roots(context, context.prec, coefficients)

    def _upper_roots(self, context: Context) -> Iterator[tuple[Any, bool]]:
        """The real roots and one of each complex pair, each with whether it is real."""
        for root in self.roots(context, {}):
            is_real = abs(root.imag) < abs(root) * context.mpf(10) ** (-context.dps // 2)
            if is_real or root.imag > 0:
                yield root, is_real

    def as_powers(self, context: Context) -> Iterator[sp.Expr]:
        """For a summand that is a polynomial times z**n: its real terms, in Floats."""
        (z,), real = self.fun.variables, partial(sp.Float, dps=context.dps)
        n = next(p.exp for p in self.fun.expr.atoms(sp.Pow) if p.base == z and p.exp.free_symbols)
        n = n.as_coeff_Add()[1]
        weight = self.fun.expr.xreplace(
            {p: z ** (p.exp - n) for p in self.fun.expr.atoms(sp.Pow) if p.exp.free_symbols}
        )
        polynomial = sp.Poly(weight, *n.atoms(sp.ceiling) or n.free_symbols)
        for root, is_real in self._upper_roots(context):
            values = [
                (value_at(context, c, {z: root}), polynomial.gen**power)
                for (power,), c in polynomial.terms()
            ]
            even = sp.Add(*(real(c.real) * power for c, power in values))
            if is_real:
                yield even * real(root.real) ** n
            else:
                odd = sp.Add(*(real(c.imag) * power for c, power in values))
                angle = real(context.arg(root)) * n
                yield (2 * even * sp.cos(angle) - 2 * odd * sp.sin(angle)) * real(abs(root)) ** n


def root_sum(poly: sp.Expr, summand: sp.Lambda) -> sp.Expr:
    """For an irreducible polynomial. The public constructor would factor it again."""
    return RootSum._new(sp.PurePoly(poly, *summand.variables), summand, False)
