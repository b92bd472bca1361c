"""Formulas with sums and products over the members of a family, such as R1, R2, R3."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Protocol

import sympy as sp

from ...algebra.fields import is_rational
from ...algebra.formulas.formula import Formula, as_written, term_count
from ...algebra.formulas.repeats import printed_glyphs
from ...algebra.formulas.term_order import Variables
from ...algebra.polynomials import Ring, engine
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import name_of, rank, s
from ...algebra.symmetric import NotSymmetric, OverMembers, SymmetricForms, alike
from .splits import variables_of

_FEWEST_MEMBERS, _MOST_TERMS = 3, 3000

Members = Mapping[str, Mapping[int, sp.Symbol]]
"""For each stem, its symbols by their numbers."""


class MemberRange(Protocol):
    """It writes a sum or a product, from an expression in the symbols of any one member."""

    def sum(self, summand: sp.Expr) -> sp.Expr: ...

    def product(self, factor: sp.Expr) -> sp.Expr: ...


def members_among(symbols: Iterable[sp.Symbol]) -> Members:
    found: dict[str, dict[int, sp.Symbol]] = defaultdict(dict)
    for symbol in symbols:
        if match := re.fullmatch(r"(.*[^\d_]|.*\D_)(0|[1-9]\d*)", name_of(symbol)):
            found[match[1]][int(match[2])] = symbol
    return dict(found)


def any_member(stems: Iterable[str]) -> list[sp.Symbol]:
    """Symbols for the variables of a member. No parameter has such a name."""
    return [sp.Symbol(f"{stem}[]", positive=True) for stem in stems]


def written_over(
    form: OverMembers, members: MemberRange, write: Callable[[RationalFunction], sp.Expr]
) -> sp.Expr:
    """`write` gives the expression of a rational part."""
    used = form.function.expr().free_symbols
    sums = {v: members.sum(write(each)) for v, each in form.summands.items() if v in used}
    ways = (
        _flattened(
            as_written(write(function), sums | {v: as_written(write(f), sums) for v, f in own})
        )
        for function, own in _with_sums_as_factors(form)
    )
    expr = min(ways, key=lambda way: printed_glyphs(Formula(way, Variables(is_short=True))))
    if form.each.equals(1):
        return expr
    if all(power < 0 for power in form.each.factored().powers.values()):
        repeated = sp.Pow(members.product(write(1 / form.each)), -1, evaluate=False)
    else:
        repeated = members.product(write(form.each))
    factors = [factor for factor in (*sp.Mul.make_args(expr), repeated) if factor != 1]
    return _flattened(sp.Mul(*factors, evaluate=False))


def _with_sums_as_factors(
    form: OverMembers,
) -> Iterator[tuple[RationalFunction, list[tuple[sp.Symbol, RationalFunction]]]]:
    """The function, in which the symbol of a sum may stand for a factor such as 1 + that sum."""
    function = form.function.factored()
    ring = function.ring
    yield function, []
    for factor in function.powers:
        held = [p for p in variables_of(factor.poly) if ring.symbols[p] in form.summands]
        row = engine.coefficients(factor.poly, held[0]) if len(held) == 1 else []
        if len(row) == 2 and row[0] and len(row[1]) == 1:
            images = [RationalFunction(ring, generator) for generator in ring.generators]
            shift = RationalFunction(ring, row[0]) / RationalFunction(ring, row[1])
            meaning, images[held[0]] = images[held[0]] + shift, images[held[0]] - shift
            yield function.compose(images), [(ring.symbols[held[0]], meaning)]


def _flattened(expr: sp.Expr) -> sp.Expr:
    """Without brackets around a sum within a sum, or a product within a product."""
    if expr.is_Pow:
        return sp.Pow(_flattened(expr.base), expr.exp, evaluate=False)
    if not (expr.is_Add or expr.is_Mul):
        return expr
    parts = [part for each in expr.args for part in expr.make_args(_flattened(each))]
    return expr.func(*parts, evaluate=False)


class _Listed:
    """Members that are written out one by one."""

    def __init__(self, own: Sequence[sp.Symbol], members: Iterable[Sequence[sp.Symbol]]) -> None:
        self._names = [dict(zip(own, member, strict=True)) for member in members]

    def sum(self, summand: sp.Expr) -> sp.Expr:
        return sp.Add(*(as_written(summand, names) for names in self._names), evaluate=False)

    def product(self, factor: sp.Expr) -> sp.Expr:
        return sp.Mul(*(as_written(factor, names) for names in self._names), evaluate=False)


def symmetric_forms(expr: sp.Expr, shorten: Callable[[sp.Expr], sp.Expr]) -> Iterator[sp.Expr]:
    """Equal expressions that show in which members a rational one is symmetric."""
    families = members_among(sorted(expr.free_symbols, key=rank))
    numbers = max(map(sorted, families.values()), key=len, default=[])
    is_a_candidate = len(numbers) >= _FEWEST_MEMBERS and is_rational(expr)
    if not is_a_candidate or term_count(expr, _MOST_TERMS) > _MOST_TERMS:
        return
    stems = [stem for stem, own in families.items() if sorted(own) == numbers]
    ring = Ring(sorted(expr.free_symbols - {s}, key=rank))
    value = RationalFunction.from_expr(ring, expr).factored()
    symbols = {number: [families[stem][number] for stem in stems] for number in numbers}
    places = {number: [*map(ring.symbols.index, own)] for number, own in symbols.items()}
    group, own = alike(value, places), any_member(stems)
    if len(group) < _FEWEST_MEMBERS:
        return
    common = [v for v in ring.parameters if all(v not in symbols[number] for number in group)]
    arguments = [*map(ring.symbols.index, common)], [places[number] for number in group]
    try:
        form = SymmetricForms(common, own).of(value, *arguments, order=len(group))
    except NotSymmetric:
        return
    if form is None or not form.summands:
        return
    forms = [(form, group)]
    for number in (number for number in numbers if number not in group):
        forms[1:] = [(forms[-1][0].including(symbols[number]), numbers)]
    for form, under in forms:
        members = _Listed(own, (symbols[number] for number in under))
        written = written_over(form, members, lambda part: shorten(part.expr()))
        if RationalFunction.from_expr(ring, written).equals(value):
            yield written
