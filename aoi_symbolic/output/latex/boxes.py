"""LaTeX for an expression on one line, with the width that it takes.

The widths are those of 10 pt Computer Modern, rounded up, so that no TeX run is needed.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import sympy as sp

from ...algebra.constants import NamedRoot, power
from ...algebra.formulas.digits import float_text
from ...algebra.formulas.integers import integer_text
from ...algebra.formulas.term_order import (
    Variables,
    is_negative,
    ordered_terms,
    split_fraction,
    stays_a_fraction,
    sums_below,
)
from ...algebra.symbols import name_of
from ...spec.syntax.arguments import VERSION_RATE
from ...spec.time_distributions.general import MOMENT
from .escaping import escape, greek
from .special_functions import Pattern, call_pattern, operator_of

OWN = "@"
"""It starts the name of one of our constants or functions, which no name of a user can."""
SIGN_WIDTH = 12.3
_SCRIPT = 0.83
_LETTERS = {
    **dict.fromkeys("0123456789/", 5.0),
    **dict.fromkeys("().", 3.9),
    **dict.fromkeys("ceosit", 4.9),
    **dict.fromkeys("mw", 8.8),
    **dict.fromkeys("MW-+=", 10.9),
    "\\lambda": 5.9,
    "\\mu": 6.1,
}

STYLES = """
    mathrm mathit mathbf mathsf mathtt mathcal mathbb mathfrak boldsymbol text textrm
    textit textsf operatorname hat widehat tilde widetilde bar overline underline dot ddot vec check
    breve circ""".split()  # noqa: SIM905
"""Commands that take no room of their own."""
OPERATORS = ["max", "min", "sup", "inf", "lim", "log", "ln", "exp", "Pr", "sin", "cos"]
RELATIONS = """
    le leq ge geq ne neq mid to rightarrow leftarrow uparrow downarrow in sim approx times
    pm oplus otimes setminus infty dots ldots quad""".split()  # noqa: SIM905


class Box(NamedTuple):
    tex: str
    width: float
    is_tall: bool = False


def plain(text: str) -> Box:
    """Digits, letters and commands for Greek letters."""
    tokens = re.findall(r"\\[A-Za-z]+|[^{}_^\\ ]", text)
    return Box(
        text, sum(_LETTERS.get(t, 9.3 if t.strip("\\")[0].isupper() else 6.7) for t in tokens)
    )


def measured(tex: str) -> Box:
    """A box for any LaTeX math. Its width errs on the wide side."""
    with_relations = re.sub(rf"\\({'|'.join(RELATIONS)})(?![A-Za-z])", "=", tex)
    in_letters = re.sub(rf"\\({'|'.join(OPERATORS)})(?![A-Za-z])", r" \1", with_relations)
    visible = re.sub(rf"\\({'|'.join(STYLES)})(?![A-Za-z])", " ", in_letters)
    small = plain(" ".join(re.findall(r"[_^]\{([^{}]*)\}", visible))).width
    width = plain(visible).width - (1 - _SCRIPT) * small
    return Box(tex, width, bool(re.search(r"\\(frac|sum|prod|int|begin)", tex)))


def text_width(latex: str) -> float:
    """The width of words with math between them."""
    parts = latex.replace(r"\allowbreak{}", "").split("$")
    return 5.2 * sum(map(len, parts[::2])) + sum(measured(math).width for math in parts[1::2])


def join(boxes: Iterable[Box]) -> Box:
    listed = list(boxes)
    tex = " ".join(box.tex for box in listed)
    return Box(tex, sum(box.width for box in listed), any(box.is_tall for box in listed))


def script(base: Box, mark: str, small: Box) -> Box:
    has_one_already = mark in base.tex or (mark == "^" and "'" in base.tex)
    is_closed = base.tex.endswith(")")
    # TeX takes the braces off a lone accented letter, unless something stands beside it.
    filler = "{}" if re.match(r"\\(wide)?(hat|bar|tilde|d?dot|vec|check|breve)", base.tex) else ""
    tex = f"{{{base.tex}{filler}}}" if has_one_already and not is_closed else base.tex
    return Box(
        f"{tex}{mark}{{{small.tex}}}", base.width + _SCRIPT * small.width + 0.6, base.is_tall
    )


def brackets(is_tall: bool) -> tuple[Box, Box]:
    if is_tall:
        return Box(r"\biggl(", 7.4, True), Box(r"\biggr)", 7.4, True)
    return plain("("), plain(")")


def bracketed(box: Box) -> Box:
    left, right = brackets(box.is_tall)
    gap = " " if box.is_tall else ""
    return Box(left.tex + gap + box.tex + gap + right.tex, box.width + 2 * left.width, box.is_tall)


def fraction(above: Box, below: Box) -> Box:
    return Box(rf"\frac{{{above.tex}}}{{{below.tex}}}", max(above.width, below.width) + 2.5, True)


def sign_box(term: sp.Expr, is_first: bool) -> Box:
    if is_first:
        return Box("-", 7.8) if is_negative(term) else Box("", 0)
    return Box("-" if is_negative(term) else "+", SIGN_WIDTH)


def _as_words(name: str) -> Box:
    return Box(rf"\text{{{escape(name)}}}", sum(9.3 if c.isascii() else 38 for c in name))


def _word(name: str, as_words: Callable[[str], Box]) -> Box:
    if letter := greek(name):
        return plain(letter)
    if not (name.isascii() and name.isalnum()):
        return as_words(name)
    if len(name) == 1 or name.isdigit():
        return plain(name)
    return Box(rf"\mathit{{{name}}}", plain(name).width + 1)


def moment_box(variable: Box, order: str | None) -> Box:
    inside = script(variable, "^", plain(order)) if order else variable
    return Box(rf"\mathrm{{E}}[{inside.tex}]", inside.width + 12.5)


def name_box(name: str, as_words: Callable[[str], Box] = _as_words) -> Box:
    """`mu1` and `mu_1` are μ with a subscript; a longer name is one italic word.

    `as_words` sets what math has no letters for.
    """
    name = name.removeprefix(OWN)
    if moment := MOMENT.fullmatch(name):
        return moment_box(name_box(moment[1], as_words), moment[2])
    if name == VERSION_RATE:
        return script(plain("r"), "_", measured(r"\mathrm{v}"))
    match = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|([0-9]+))", name)
    if not match:
        return _word(name, as_words)
    return script(_word(match[1], as_words), "_", _word(match[2] or match[3], as_words))


def number_box(text: str) -> Box:
    """A decimal such as `1.5e-7`."""
    if text.startswith("-"):
        size = number_box(text[1:])
        return Box("-" + size.tex, size.width + 7.8)
    mantissa, _, power = text.partition("e")
    if mantissa == "inf" or not power:
        return Box(r"\infty", 10) if mantissa == "inf" else plain(text)
    ten = script(plain("10"), "^", plain(power))
    return ten if mantissa == "1" else join([plain(mantissa), Box(r"\cdot", 7.3), ten])


class Typesetter:
    def __init__(self, variables: Variables, box_of: Callable[[str], Box] = name_box) -> None:
        """`box_of` sets the name of a symbol."""
        self.variables, self.box_of = variables, box_of
        self.names: dict[sp.Expr, Box] = {}
        """The boxes of unknowns, and of symbols that stand for longer expressions."""
        # A formula is measured again at each level at which it is broken.
        self.term, self.factor = cache(self._term), cache(self._factor)

    def is_trailing(self, factor: sp.Expr) -> bool:
        """True if a factor belongs after the fraction that is its coefficient."""
        if self.variables.is_short and factor.is_Add and any(map(sums_below, factor.args)):
            return True
        if isinstance(factor, sp.Sum | sp.Product):
            return True
        return factor.has(sp.exp, sp.E) or self.variables.holds_time(factor)

    def sum(self, expr: sp.Expr, flat: bool = False) -> Box:
        """`flat` writes fractions with a slash, as exponents need."""
        return self.terms(ordered_terms(expr, self.variables), flat)

    def terms(self, terms: Sequence[sp.Expr], flat: bool = False) -> Box:
        first, *others = terms
        sign, body = sign_box(first, is_first=True), self.term(first, flat)
        boxes = [join([sign, body])._replace(tex=sign.tex + body.tex)]
        for term in others:
            boxes += [sign_box(term, is_first=False), self.term(term, flat)]
        return join(boxes)

    def _term(self, term: sp.Expr, flat: bool = False) -> Box:
        """A product without its sign."""
        _, above, below = split_fraction(term, self.variables)
        if not below:
            return self.product(above, flat)
        if flat:
            under = self.product(below, flat)
            under = bracketed(under) if len(below) > 1 else under
            top = self.product(above, flat)
            return Box(f"{top.tex}/{under.tex}", top.width + 5 + under.width)
        last = [factor for factor in above if self.is_trailing(factor)]
        if stays_a_fraction(above, below, self.variables):
            last = []
        quotient = fraction(self.side([f for f in above if f not in last]), self.side(below))
        return join([quotient, *map(self.factor, last)])

    def side(self, factors: Sequence[sp.Expr]) -> Box:
        """A numerator or a denominator, which needs no brackets if it is one sum."""
        flat = self.variables.is_short
        if len(factors) == 1 and factors[0].is_Add:
            return self.sum(factors[0], flat)
        return self.product(factors, flat)

    def product(self, factors: Sequence[sp.Expr], flat: bool = False) -> Box:
        boxes: list[Box] = []
        for factor in factors:
            box = self.factor(factor, flat)
            if boxes and box.tex[0].isdigit():
                boxes.append(Box(r"\cdot", 7.3))
            elif boxes and any(b.tex.startswith((r"\mathit", r"\text")) for b in (boxes[-1], box)):
                boxes.append(Box(r"\,", 1.7))  # A word must not run into its neighbour.
            boxes.append(box)
        return join(boxes) if boxes else plain("1")

    def _factor(self, expr: sp.Expr, flat: bool = False) -> Box:
        if expr.is_Symbol or expr in self.names:
            return self.names.get(expr) or self.box_of(name_of(expr))
        if expr.is_Indexed:
            return script(self.box_of(expr.base.name), "_", self.sum(expr.indices[0], flat=True))
        if expr == sp.oo:
            return number_box("inf")
        if (expr.is_Integer or expr.is_Float) and expr >= 0:
            return number_box(float_text(expr) if expr.is_Float else integer_text(expr.p))
        if expr in (sp.E, sp.pi):
            return self.box_of(OWN + str(expr).lower())
        if expr.func == sp.exp:
            return script(self.factor(sp.E), "^", self.sum(expr.args[0], flat=True))
        if isinstance(expr, sp.RootSum):
            (z,), summand = expr.fun.variables, expr.fun.expr
            body = (
                self.term(summand)
                if summand.is_Mul and not is_negative(summand)
                else self.factor(summand)
            )
            return join([self.root_sign(self.factor(z), self.sum(expr.expr, flat=True)), body])
        if expr.func in (sp.sin, sp.cos, sp.sinh, sp.cosh, sp.log):
            name, argument = expr.func.__name__, bracketed(self.sum(expr.args[0], flat=True))
            return Box(f"\\{name}{argument.tex}", 5.3 * len(name) + 3.4 + argument.width)
        if expr.is_Pow and expr.exp == sp.S.Half:
            inner = self.sum(expr.base, flat)
            return Box(rf"\sqrt{{{inner.tex}}}", inner.width + 10.1, inner.is_tall)
        if isinstance(expr, power) or (expr.is_Pow and not (expr.exp.is_Rational and expr.exp < 0)):
            base, exponent = expr.args
            box = self.factor(base, flat)
            box = bracketed(box) if operator_of(base) or isinstance(base, power) else box
            return script(box, "^", self.sum(exponent, flat=True))
        if expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Rational or expr.is_Float:
            return bracketed(self.sum(expr, flat))
        if isinstance(expr, NamedRoot):
            return self.factor(expr.symbol)
        if pattern := call_pattern(expr):
            return self.filled(pattern)
        if operator := operator_of(expr):
            box = (self.term if operator.needs_no_brackets else self.factor)(operator.body)
            return join(
                [*map(self.filled, operator.before), box, *map(self.filled, operator.after)]
            )
        return self._by_sympy(expr)

    def filled(self, pattern: Pattern) -> Box:
        parts = [self.sum(part, flat=True) for part in pattern.parts]
        width = sum(part.width for part in parts)
        if pattern.is_tall:  # Its parts stand above each other.
            width = max(*(part.width for part in parts), 20)
        tex = pattern.tex.format(*(part.tex for part in parts))
        name = self.box_of(OWN + pattern.function) if pattern.function else Box("", 0)
        return Box(name.tex + tex, name.width + pattern.width + width, pattern.is_tall)

    def _by_sympy(self, expr: sp.Expr) -> Box:
        """A constant such as pi, or whatever else a user's formula has brought in."""
        names = {symbol: self.factor(symbol).tex for symbol in expr.atoms(sp.Symbol)}
        box = measured(sp.latex(expr, symbol_names=names))
        is_open = isinstance(
            expr, sp.Sum | sp.Product | sp.Integral | sp.Derivative | sp.Limit | sp.Mod
        )
        return bracketed(box) if is_open else box

    @staticmethod
    def root_sign(z: Box, poly: Box) -> Box:
        width = _SCRIPT * (z.width + poly.width + 19) + 3.4
        return Box(rf"\sum_{{{z.tex} :\, {poly.tex} = 0}}", max(width, 18), True)
