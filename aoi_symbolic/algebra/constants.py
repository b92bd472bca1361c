"""Exact numbers that SymPy lacks: named roots, and powers that it must not try to simplify."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp

from .closures import Function, closure
from .evaluation import OwnNumber, re, value_at
from .precision import Context, working_bits
from .roots import bracketed_root, rightmost_roots


class power(sp.Function):  # type: ignore[misc]
    """base**exponent. SymPy would take a number to the power 2.123456789 apart, and never end."""

    is_positive = True

    @classmethod
    def eval(cls, base: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
        if base == 1 or not (base.is_Rational and exponent.is_Rational):
            return base**exponent
        return base**exponent if exponent.q <= 2 and abs(exponent.p) < 20 else None

    def _eval_power(self, exponent: sp.Expr) -> sp.Expr:
        return power(self.args[0], self.args[1] * exponent)

    def _latex(self, printer: Any) -> str:
        return str(printer.doprint(sp.Pow(*self.args, evaluate=False)))

    _sympystr = _latex


class uppergamma(sp.uppergamma):  # type: ignore[misc]
    """SymPy would write it out in erfc at a shape such as 5/2."""

    @classmethod
    def eval(cls, shape: sp.Expr, end: sp.Expr) -> None:
        return None


class LambertW(OwnNumber, sp.LambertW):  # type: ignore[misc]
    """Of a number. SymPy's loses half of its digits next to the branch point."""

    def in_mpmath(self, context: Context, values: Any) -> Any:
        return context.lambertw(value_at(context, self.args[0], values))


class NamedRoot(OwnNumber, sp.Expr):  # type: ignore[misc]
    """Its first argument is a Lambda, whose variable gives it its name."""

    is_commutative = True

    @property
    def symbol(self) -> sp.Symbol:
        return self.args[0].variables[0]

    @property
    def is_number(self) -> bool:
        return not self.free_symbols and not self.atoms(sp.core.function.AppliedUndef)

    @property
    def equation(self) -> tuple[sp.Expr, sp.Expr]:
        raise NotImplementedError

    @property
    def which(self) -> str:
        """Which root of the equation it is, in words."""
        raise NotImplementedError

    def _sympystr(self, printer: Any) -> str:
        return str(printer.doprint(self.symbol))

    _latex = _sympystr


class FixedPoint(NamedRoot):
    """`FixedPoint(Lambda(z, f))` is the z in (0, 1) with z = f, for a convex f that is 1 at 1."""

    is_positive = True
    which = "the root in (0, 1)"

    @property
    def equation(self) -> tuple[sp.Expr, sp.Expr]:
        return self.symbol, self.args[0].expr

    def in_mpmath(self, context: Context, values: Any) -> Any:
        own = tuple((v, values[v]) for v in self.free_symbols)
        return _fixed_point(self, context, context.prec, own)


@lru_cache(maxsize=256)
def _fixed_point(root: FixedPoint, context: Context, bits: int, values: Any) -> Any:
    """The search is in the logarithm t of z, since z may be tiny.

    The false root at 1 is divided out.

    Next to that false root the zero is nearly double, which the extra precision makes up for.
    """
    with context.workprec(3 * bits + 100):
        image = closure(root.args[0].expr, root.symbol, context, dict(values))

        def excess(t: Any) -> Any:
            return context.ln(image(context.exp(t))) / t - 1

        width = context.ldexp(1, -bits - 10)
        low, high = context.ln(image(context.zero)) - 1, -2 * width
        if excess(high) > 0 and (t := bracketed_root(context, excess, (low, high), width)):
            return context.exp(t)
    raise ZeroDivisionError(
        f"the equation of {root.symbol} has no root that can be distinguished from 1"
    )


class RightmostRoot(NamedRoot):
    """`RightmostRoot(Lambda(z, f))` is the root of z = f with the greatest real part.

    The f is a constant less a Laplace transform at z, as in the equation of a busy period.
    """

    which = "the rightmost root"

    @property
    def equation(self) -> tuple[sp.Expr, sp.Expr]:
        return self.symbol, self.args[0].expr

    def function_of(
        self, variable: sp.Symbol, context: Context, values: Mapping[sp.Symbol, Any] = {}
    ) -> Function:
        """The root as a function of a symbol that is in none of the terms that hold z."""
        image = sp.expand_mul(self.args[0].expr, deep=False)
        constant, gain = image.as_independent(self.symbol, as_Add=True)
        start = closure(constant, variable, context, values)
        own = (closure(e, self.symbol, context, values) for e in (gain, gain.diff(self.symbol)))
        root_for = rightmost_roots(context, *own)
        return lambda point: root_for(start(point))

    def in_mpmath(self, context: Context, values: Any) -> Any:
        with context.extraprec(context.prec):
            return self.function_of(sp.Dummy(), context, values)(0)


class PolynomialRoot(NamedRoot):
    """`PolynomialRoot(Lambda(z, p), n)` is the nth root of p from the right, counted from 0.

    The polynomial is irreducible, and its coefficients are numbers.
    """

    @property
    def equation(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.S.Zero, self.args[0].expr

    @property
    def which(self) -> str:
        value = complex(self)
        return f"the root near {value.real:.6g}" + (f" {value.imag:+.6g}i" if value.imag else "")

    def in_mpmath(self, context: Context, values: Any) -> Any:
        return polynomial_roots(_coefficients(self.args[0]), context, context.prec)[
            int(self.args[1])
        ]

    def _eval_evalf(self, prec: int) -> sp.Expr:
        with working_bits(prec + 10) as context:
            root = self.in_mpmath(context, {})
            return sp.Float(root.real, precision=prec) + sp.I * sp.Float(root.imag, precision=prec)


def real_valued(expr: sp.Expr) -> sp.Expr:
    """A real formula, as its real part if it holds complex roots. Then `float` takes it."""
    has_complex_roots = any(complex(z).imag for z in expr.atoms(PolynomialRoot))
    return re(expr) if has_complex_roots and not isinstance(expr, re) else expr


@lru_cache(maxsize=256)
def _coefficients(polynomial: sp.Lambda) -> tuple[sp.Rational, ...]:
    return tuple(sp.Poly(polynomial.expr, *polynomial.variables).all_coeffs())


@lru_cache(maxsize=64)
def polynomial_roots(coefficients: tuple[sp.Rational, ...], context: Context, bits: int) -> Any:
    """From right to left. Of two that are conjugate, the upper one comes first."""
    length = max(abs(c.p).bit_length() + c.q.bit_length() for c in coefficients)
    extra = 100 + 2 * length + 20 * len(coefficients)
    # Those of half the precision are a start from which a few steps do.
    start = (
        polynomial_roots(coefficients, context, 2 ** ((bits - 1).bit_length() - 1))
        if bits > 128
        else None
    )
    with context.workprec(bits + length):
        numbers = [context.convert(Fraction(c.p, c.q)) for c in coefficients]
        found = context.polyroots(numbers, maxsteps=2 * extra, extraprec=extra, roots_init=start)
        upper = sorted((z for z in found if z.imag >= 0), key=lambda z: -z.real)
        return [w for z in upper for w in ([z, z.conjugate()] if z.imag else [z.real])]
