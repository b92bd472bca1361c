"""The short form of a formula, which is never longer than the formula as it came."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import sympy as sp
from sympy.core.function import AppliedUndef

from ...algebra.constants import NamedRoot
from ...algebra.evaluation import value_at
from ...algebra.fields import StandIns
from ...algebra.formulas.formula import Formula, Printable, as_layout, term_count
from ...algebra.formulas.infix import glyphs
from ...algebra.formulas.repeats import printed_glyphs
from ...algebra.formulas.term_order import Summand, Variables
from ...algebra.precision import working_digits
from ...algebra.symbols import rank, s
from ...errors import AoiError, LimitError, quoted
from ...spec.parameters.domain import Domain
from ...spec.parameters.examples import example_values, random_values
from ...spec.syntax.expressions import read_formula
from ...spec.syntax.size_limits import check_size
from .members import symmetric_forms
from .rewriting import Rewriter
from .signs import Point, Signs

FORMS = ("short", "fraction")

_STEPS, _TERMS_FOR_ALL_STEPS = 16_000, 70
"""A formula's coefficients share its steps, and get fewer if together they have more terms."""
_MOST_TERMS = 300
"""A formula with more is read by nobody, so it only gets its signs."""
_MOST_GLYPHS_IN_A_BRACKET = 90
"""A sum of exponentials that is longer keeps a term for each, and no common factor."""
_FOR_THE_RATIOS = 1.4
"""How much longer a generating function may get for showing the ratios of its terms."""
_HIGHEST_POWER = 30
_POINTS = 8
_NEAR_ZERO = Fraction(1, 10**9)


def short_form(
    formula: Printable, domain: Domain, others: Mapping[sp.Symbol, sp.Expr] = {}
) -> Formula:
    """Its factors are positive on the domain, where they keep a sign there.

    `others` has a typical value for each symbol that is no parameter, as a formula of those.
    """
    return short_forms([formula], domain, others)[0]


def short_forms(
    formulas: Sequence[Printable], domain: Domain, others: Mapping[sp.Symbol, sp.Expr] = {}
) -> list[Formula]:
    """The short forms of several formulas, which share the size budget of one."""
    conditions = (each.value.factored() for each in domain.conditions)
    sums = [c.ring.expr(f.poly) for c in conditions for f in c.powers if len(f.poly) > 1]
    layouts, points = [*map(as_layout, formulas)], _points_in(domain, others)
    if domain.has_probabilities:  # The first is that of an arrival, as a rule.
        leading = domain.ring.parameters[0].name
        layouts = [replace(f, variables=replace(f.variables, leading=leading)) for f in layouts]

    def piece(layout: Formula) -> Formula:
        return _over_constants(layout, _shortened([layout], points, sums)[0], points, sums)

    found = _shortened([layout for layout in layouts if not layout.pieces()], points, sums)
    return [
        layout.with_pieces([piece(each.formula) for each in layout.pieces()])
        if layout.pieces()
        else _symmetric(layout, _over_constants(layout, found.pop(0), points, sums), points, sums)
        for layout in layouts
    ]


def _symmetric(
    layout: Formula, short: Formula, points: Sequence[Point], known_sums: Sequence[sp.Expr]
) -> Formula:
    """The `short` form, or a shorter one with sums over members such as R1, R2, R3."""
    if layout.summands or layout.variables.time:
        return short

    def of_a_part(expr: sp.Expr) -> sp.Expr:
        return _shortened([replace(layout, expr=expr)], points, known_sums)[0].expr

    rivals = (replace(short, expr=expr) for expr in symmetric_forms(layout.expr, of_a_part))
    best = min(rivals, key=printed_glyphs, default=short)
    return best if best is not short and printed_glyphs(best) < printed_glyphs(short) else short


def _over_constants(
    layout: Formula, plain: Formula, points: Sequence[Point], known_sums: Sequence[sp.Expr]
) -> Formula:
    """The `plain` short form, or one that takes exp(-lam*d) and G(lam) for symbols."""
    has_parameters = bool(layout.expr.free_symbols - {layout.variables.time})
    if layout.summands or not (has_parameters or layout.expr.has(sp.Function, NamedRoot)):
        return plain
    stand_ins = StandIns([layout.expr], layout.variables.time)
    if not stand_ins.meanings:
        return plain
    rational = stand_ins.rational(layout.expr)
    with_constants = [_with_constants(point, layout, stand_ins) for point in points or [{}]]
    (short,) = _shortened([replace(layout, expr=rational)], with_constants, known_sums)
    short = short.replaced(stand_ins.parts(short.expr))
    is_a_moment = not (layout.variables.time or layout.expr.has(s))
    is_small = term_count(rational, 40) <= 40
    if is_a_moment and is_small and (by_powers := stand_ins.by_powers(rational)):
        (rival,) = _shortened([replace(layout, expr=by_powers)], points, known_sums)
        short = min(rival, short, key=glyphs)
    if layout.expr.has(s) and layout.expr.has(AppliedUndef):  # It came as a theorem states it.
        return min(plain, short, key=glyphs)
    if layout.expr.has(s) and printed_glyphs(short) > 1.1 * printed_glyphs(plain):
        return plain
    # It leaves the constants as they came, which is worth a few glyphs.
    return short if glyphs(short) <= min(glyphs(layout), glyphs(plain) + 4) else plain


def _with_constants(point: Point, layout: Formula, stand_ins: StandIns) -> Point:
    """The point, with rough values of the plain constants, so that brackets turn the right way."""
    values = {**_light_load(layout), **point}
    with working_digits(15) as context:
        numbers = {symbol: context.convert(value) for symbol, value in values.items()}
        for symbol, meaning in stand_ins.meanings.items():
            if meaning.func == sp.exp or isinstance(meaning, sp.LambertW):
                with suppress(ArithmeticError, AttributeError, KeyError):  # It may hold G.
                    values[symbol] = Fraction(float(value_at(context, meaning, numbers).real))
    return values


def _points_in(domain: Domain, others: Mapping[sp.Symbol, sp.Expr]) -> list[Point]:
    """The first is empty, and so leaves the values of a light load, if any values will do."""
    found = list(islice(random_values(domain), _POINTS))
    with suppress(AoiError):  # There may be no plain values that fit.
        found.insert(0, example_values(domain) if domain.conditions or others else {})
    points: list[Point] = []
    for values in found:
        point = {domain.symbols[name]: value.expr for name, value in values.items()}
        point |= {symbol: expr.xreplace(point) for symbol, expr in others.items()}
        points.append({v: Fraction(n.p, n.q) for v, n in point.items() if n.is_Rational})
    return points


def shorten(expr: sp.Expr) -> sp.Expr:
    """Search for the shortest way to write a SymPy expression.

    Parameters
    ----------
    expr : sympy.Expr or str
        Any scalar expression.

    Returns
    -------
    sympy.Expr
        An equal expression that is never longer. Parts of it are unevaluated, and SymPy multiplies
        them out again when you put it into another expression.

    Raises
    ------
    AoiError
        If `expr` is not a scalar.

    Examples
    --------
    >>> aoi.shorten(aoi.models.fcfs(1).age.mean())
    -1/(lamda + mu) + 2/mu + 1/lamda
    """
    if not isinstance(expr, sp.Expr):
        expr = read_formula(expr).expr
    if not expr.is_commutative:
        raise AoiError(f"{quoted(expr)} is not a scalar. Shorten a matrix with applyfunc.")
    if expr.has(sp.nan):
        return expr
    try:
        check_size(expr)
        layout = Formula.of_user(expr)
        return _symmetric(layout, _shortened([layout], [], [])[0], [], []).expr
    except (ZeroDivisionError, LimitError):
        return expr


def _shortened(
    layouts: Sequence[Formula], points: Sequence[Point], known_sums: Sequence[sp.Expr]
) -> list[Formula]:
    terms = sum(term_count(layout.expr, _MOST_TERMS) for layout in layouts)
    count = sum(_coefficient_count(layout.expr, layout.variables) for layout in layouts)
    steps = _STEPS
    if count > 1:
        steps = int(_STEPS * min(1, _TERMS_FOR_ALL_STEPS / (terms or 1)) ** 2) // count
    result = []
    for layout in layouts:
        plain = replace(layout, variables=replace(layout.variables, is_short=True))
        light = _light_load(layout)
        signs = Signs([{**light, **point} for point in points or [light]])
        if not layout.expr.free_symbols - {layout.variables.time}:
            result.append(plain)
        elif terms > _MOST_TERMS or _has_a_high_power_in_a_sum(layout.expr):
            result.append(_each_term(plain, signs.oriented) if known_sums else plain)
        elif in_powers := _in_powers_of_z(plain, signs):
            (short,) = _shortened([in_powers], points, known_sums)
            is_worth_it = glyphs(short) <= _FOR_THE_RATIOS * glyphs(plain)
            result.append(replace(short, variables=plain.variables) if is_worth_it else plain)
        else:
            rewriter = Rewriter(plain, signs, known_sums, steps, is_coefficient=len(layouts) > 1)
            result.append(_searched(plain, rewriter, signs, glyphs(layout)))
    return result


def _has_a_high_power_in_a_sum(expr: sp.Expr) -> bool:
    """The search would multiply it out."""
    powers = (power for part in expr.atoms(sp.Add) for power in part.atoms(sp.Pow))
    return any(p.base.is_Add and p.exp.is_Integer and p.exp > _HIGHEST_POWER for p in powers)


def _in_powers_of_z(layout: Formula, signs: Signs) -> Formula | None:
    """A rational generating function with brackets such as 1 - (1 - p)*z, which show the ratios.

    Its z takes the role of the time, so that only the coefficients are rewritten.
    """
    variables = layout.variables
    own = variables.frequencies & layout.expr.free_symbols
    if not (variables.is_integer_valued and own and variables.time is None):
        return None
    (z,), factors = own, []
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(layout.expr)):
        if not (power.is_Integer and base.is_polynomial(z)):
            return None
        if base.is_Add and base.has(z):
            rows = sp.Poly(base, z).terms()
            direction = -1 if signs.is_negative(rows[-1][1]) else 1
            factors.append(sp.Integer(direction) ** power)
            base = sp.Add(*(sp.factor(direction * c) * z**k for (k,), c in rows))
        factors.append(base**power)
    return Formula(sp.Mul(*factors), replace(variables, time=z))


def _searched(plain: Formula, rewriter: Rewriter, signs: Signs, most_glyphs: int) -> Formula:
    short = _each_term(plain, rewriter.rewritten)
    if len(short.summands) > 1 and glyphs(short) < 1.5 * _MOST_GLYPHS_IN_A_BRACKET:
        whole = Formula(rewriter.rewritten(sp.Add(*plain.terms(), evaluate=False)), plain.variables)
        if whole.expr.is_Mul and glyphs(whole) <= _MOST_GLYPHS_IN_A_BRACKET:
            short = whole
    if glyphs(short) <= most_glyphs:
        return short
    return min(_each_term(plain, signs.oriented), plain, key=glyphs)


def _each_term(layout: Formula, rewrite: Callable[[sp.Expr], sp.Expr]) -> Formula:
    if not layout.summands:
        return Formula(rewrite(layout.expr), layout.variables)
    summands = tuple(
        Summand(part, decay)
        for term, decay in layout.summands
        for part in sp.Add.make_args(rewrite(term))
    )
    return Formula(sp.Add(*(t for t, _ in summands), evaluate=False), layout.variables, summands)


def _light_load(layout: Formula) -> dict[sp.Symbol, Fraction]:
    """Values below 1 that rise from lam on, at which mu - lam and 1 - p are positive."""
    symbols = sorted(layout.expr.free_symbols - {layout.variables.time}, key=rank)
    values = {v: Fraction(7 * place + 3, 7 * len(symbols) + 4) for place, v in enumerate(symbols)}
    return values | {s: _NEAR_ZERO}


def _coefficient_count(expr: sp.Expr, variables: Variables) -> int:
    """Roughly: the terms that hold the time."""
    if not (variables.holds_time(expr) and (expr.is_Add or expr.is_Mul)):
        return 1
    counts = [_coefficient_count(part, variables) for part in expr.args]
    return sum(counts) if expr.is_Add else max(counts)
