"""How authors write special functions, sums and integrals, as patterns with {} for each part."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.formulas.infix import derivative_of
from ...algebra.formulas.term_order import OVER_A_RANGE, is_negative
from ...analysis.formulas.renaming import RENAMED
from ...spec.time_distributions.general import USUAL_TRANSFORMS


class Pattern(NamedTuple):
    tex: str
    width: float
    """The width of the pattern without its parts."""
    parts: Sequence[sp.Expr]
    is_tall: bool = False
    function: str = ""
    """A name that stands before it, and that gives way to a user's symbol."""


class Operator(NamedTuple):
    """A sum, a product or an integral."""

    before: list[Pattern]
    body: sp.Expr
    after: list[Pattern]

    @property
    def needs_no_brackets(self) -> bool:
        """True if its body is a product or a fraction, with no minus sign."""
        is_a_fraction = self.body.is_Pow and self.body.exp.is_negative
        return bool(self.body.is_Mul or is_a_fraction) and not is_negative(self.body)


_CALLS = {
    "LambertW": ("W_{{0}}({})", 23, 1),
    "floor": (r"\lfloor {} \rfloor", 9, 1),
    "ceiling": (r"\lceil {} \rceil", 9, 1),
    "acos": (r"\arccos({})", 37, 1),
    "Max": (r"\max({1}, {0})", 32, 2),
    "Min": (r"\min({0}, {1})", 30, 2),
    "re": (r"\mathrm{{Re}}({})", 20, 1),
}
"""For each function: its pattern, the width of that, and the number of its arguments."""


def call_pattern(expr: sp.Expr) -> Pattern | None:
    name, parts = type(expr).__name__, expr.args
    if derivative := derivative_of(expr):
        function, order, point = derivative
        mark = "'" * order if order < 4 else f"^{{{{({order})}}}}"
        return Pattern(f"{mark}({{}})", 8 + 3 * min(order, 4), [point], function=function)
    if isinstance(expr, AppliedUndef):
        is_ours = (
            name.startswith(("G_", "F_", "f_")) or name.removesuffix(RENAMED) in USUAL_TRANSFORMS
        )
        return Pattern("({})", 8, parts, function=name) if is_ours and len(parts) == 1 else None
    if name == "lowergamma":
        return Pattern("({}, {})", 12.3, parts, function="gamma")
    if name == "uppergamma":
        return Pattern("({}, {})", 12.3, parts, function="Gamma")
    if name == "gamma":
        return Pattern("({})", 8, parts, function="Gamma")
    if name == "factorial":
        return Pattern("{}!", 3, parts) if parts[0].is_Atom else Pattern("({})!", 11, parts)
    if name == "binomial":
        return Pattern(r"\binom{{{}}}{{{}}}", 12, parts, is_tall=True)
    if name == "Heaviside" and parts[1] == 1:
        above = sp.Add(*(t for t in sp.Add.make_args(parts[0]) if not t.could_extract_minus_sign()))
        return Pattern(r"\mathbf{{1}}\{{{} \ge {}\}}", 30, [above, above - parts[0]])
    if name == "hyper" and len(expr.ap) == len(expr.bq) == 1:
        return Pattern("{{}}_{{1}}F_{{1}}({}; {}; {})", 34, [*expr.ap, *expr.bq, expr.argument])
    tex, width, arity = _CALLS.get(name, ("", 0, None))
    return Pattern(tex, width, parts) if arity == len(parts) else None


def operator_of(expr: sp.Expr) -> Operator | None:
    if not isinstance(expr, OVER_A_RANGE) or any(len(each) != 3 for each in expr.limits):
        return None
    inward = expr.limits[::-1]
    if not isinstance(expr, sp.Integral):
        sign = r"\sum" if isinstance(expr, sp.Sum) else r"\prod"
        signs = [Pattern(sign + "_{{{}={}}}^{{{}}}", 0, limits, is_tall=True) for limits in inward]
        return Operator(signs, expr.function, [])
    signs = [Pattern(r"\int_{{{}}}^{{{}}}", 10, limits[1:], is_tall=True) for limits in inward]
    ends = [Pattern(r"\,\mathrm{{d}}{}", 8, limits[:1]) for limits in expr.limits]
    return Operator(signs, expr.function, ends)
