"""What printers get: an expression, its variables, and the pole behind each of its terms."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import sympy as sp

from ..constants import NamedRoot
from ..exponential_sum import ExponentialSum
from ..root_sums import root_sum
from ..symbols import s, x
from .term_order import Summand, Variables, ordered_summands, ordered_terms


class Relation(NamedTuple):
    left: sp.Expr
    sign: Literal["<", ">", "=", "!="]
    right: sp.Expr


class IntegersFrom(NamedTuple):
    """x = 1, 2, ..."""

    point: sp.Expr
    first: sp.Expr

    def written(self, write: Callable[[sp.Expr], str], dots: str) -> str:
        return f"{write(self.point)} = {write(self.first)}, {write(self.first + 1)}, {dots}"


Assumption: TypeAlias = Relation | IntegersFrom | str
"""What follows the word "for" after a formula. One that would be too long is put in words."""


@dataclass(frozen=True)
class Formula:
    expr: sp.Expr
    variables: Variables = Variables()
    summands: tuple[Summand, ...] = ()
    """The terms of `expr`, if it is a sum over poles."""
    conditions: tuple[Assumption, ...] = ()
    hides_rounding: bool = False
    """True if a factor was left out because it rounds to 1."""

    @classmethod
    def of_transform(cls, expr: sp.Expr, variable: sp.Symbol = s) -> "Formula":
        """Any other variable than s is that of a generating function."""
        return cls(
            expr, Variables(frequencies=frozenset([variable]), is_integer_valued=variable != s)
        )

    @classmethod
    def of_user(cls, expr: sp.Expr) -> "Formula":
        """A user's own expression, in which `aoi.x` and `aoi.s` have their usual roles."""
        is_density = x in expr.free_symbols and expr.has(sp.exp)
        roots = (part.fun.variables[0] for part in expr.atoms(sp.RootSum))
        return cls(expr, Variables(x if is_density else None, frozenset([s, *roots])))

    @classmethod
    def of_sum(cls, function: ExponentialSum, point: sp.Expr) -> "Formula":
        """The function at a point, which is its variable if it is a symbol."""
        variables = Variables(point if point.is_Symbol else None, frozenset([function.root]))
        summands = (Summand(mode.at(point), mode.decay) for mode in function.modes)
        return cls.of_summands(summands, variables)

    @classmethod
    def of_summands(cls, summands: Iterable[Summand], variables: Variables) -> "Formula":
        listed = list(summands)
        expr, decays = sp.Add(*(term for term, _ in listed)), dict(listed)
        # SymPy's order of the terms decides between poles that are equally slow.
        return cls(
            expr, variables, tuple(Summand(t, decays.get(t)) for t in sp.Add.make_args(expr))
        )

    def for_people(self) -> "Formula":
        """A formula in an integer x says so, or says where it starts if it is 0 at first."""
        point, pieces = self.variables.time, self.pieces()
        if not self.variables.is_integer_valued or point is None:
            return self
        if not pieces:
            return self.given([IntegersFrom(point, sp.S.Zero), *self.conditions])
        if len(pieces) == 2 and pieces[0].formula.expr == 0:
            return pieces[1].formula.given([IntegersFrom(point, pieces[1].low), *self.conditions])
        return self

    def terms(self) -> list[sp.Expr]:
        """The terms, in the order in which they are written."""
        if self.summands:
            return ordered_summands(self.summands, self.variables)
        return ordered_terms(self.expr, self.variables)

    def pieces(self) -> list["Piece"]:
        """The pieces of a piecewise formula, each up to a point; empty for any other formula.

        The last piece ends too if the formula has only the first pieces.
        """
        if not isinstance(self.expr, sp.Piecewise):
            return []
        bounds = [where for _, where in self.expr.args if where != sp.true]
        is_ours = all(isinstance(each, sp.StrictLessThan | sp.StrictGreaterThan) for each in bounds)
        if not is_ours or len({each.lts for each in bounds}) != 1:
            return []
        ends = [None, *(each.gts for each in bounds), None]
        return [
            Piece(
                Formula(expr, self.variables, hides_rounding=self.hides_rounding),
                bounds[0].lts,
                low,
                high,
            )
            for (expr, _), low, high in zip(self.expr.args, ends, ends[1:], strict=False)
        ]

    @property
    def end(self) -> sp.Expr | None:
        """The point before which it holds, if it has only its first pieces."""
        return pieces[-1].high if (pieces := self.pieces()) else None

    def with_pieces(self, pieces: Sequence["Formula"]) -> "Formula":
        """The same pieces, written another way."""
        pairs = zip(pieces, self.expr.args, strict=True)
        expr = sp.Piecewise(*((piece.expr, where) for piece, (_, where) in pairs), evaluate=False)
        hides_rounding = any(piece.hides_rounding for piece in pieces)
        return replace(
            self, expr=expr, variables=pieces[0].variables, hides_rounding=hides_rounding
        )

    def roots(self) -> list[NamedRoot]:
        """The constants that it holds by name, and whose equations have to stand with it."""
        return (
            [] if self.summands else sorted(self.expr.atoms(NamedRoot), key=lambda z: z.symbol.name)
        )

    @property
    def is_approximate(self) -> bool:
        return self.hides_rounding or bool(self.expr.has(sp.Float))

    def given(self, conditions: Iterable[Assumption]) -> "Formula":
        return replace(self, conditions=tuple(conditions))

    def complement(self) -> "Formula":
        """One minus this."""
        if not self.summands:
            return replace(self, expr=1 - self.expr)
        negated = (Summand(-term, decay) for term, decay in self.summands)
        return self.of_summands([Summand(sp.S.One), *negated], self.variables)

    def replaced(self, parts: Mapping[sp.Expr, sp.Expr]) -> "Formula":
        if self.variables.is_short:
            terms = tuple(Summand(as_written(term, parts), decay) for term, decay in self.summands)
            return replace(self, expr=as_written(self.expr, parts), summands=terms)
        if not (parts and self.summands):
            return replace(self, expr=self.expr.xreplace(parts))
        changed = (Summand(term.xreplace(parts), decay) for term, decay in self.summands)
        return self.of_summands(changed, self.variables)


class Piece(NamedTuple):
    """One piece of a formula, which holds for low <= point < high. None is no bound."""

    formula: Formula
    point: sp.Expr
    low: sp.Expr | None
    high: sp.Expr | None

    def where(self, write: Callable[[sp.Expr], str], at_most: str, at_least: str, dots: str) -> str:
        if self.formula.variables.is_integer_valued:
            first = self.low or sp.S.Zero
            if self.high is None:
                return IntegersFrom(self.point, first).written(write, dots)
            listed = [write(first), dots, write(self.high - 1)]
            if self.high - first < 3:
                listed = [write(sp.Integer(n)) for n in range(first, self.high)]
            return f"{write(self.point)} = {', '.join(listed)}"
        if self.high is None:
            return f"{write(self.point)} {at_least} {write(self.low)}"
        start = "" if self.low is None else f"{write(self.low)} {at_most} "
        return f"{start}{write(self.point)} < {write(self.high)}"


Printable: TypeAlias = Formula | sp.Expr
"""In a bare expression, every symbol is a parameter."""


def as_layout(formula: Printable) -> Formula:
    return formula if isinstance(formula, Formula) else Formula(formula)


def as_written(expr: sp.Expr, parts: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """The expression with these parts replaced, and nothing multiplied out."""
    if expr in parts or not parts:
        return parts.get(expr, expr)
    if isinstance(expr, sp.RootSum):
        return root_sum(expr.expr, sp.Lambda(expr.fun.variables, as_written(expr.fun.expr, parts)))
    if isinstance(expr, sp.Subs):
        return sp.Subs(expr.expr, expr.variables, [as_written(at, parts) for at in expr.point])
    if pieces := Formula(expr).pieces():
        written = [Formula(as_written(piece.formula.expr, parts)) for piece in pieces]
        return Formula(expr).with_pieces(written).expr
    if not is_plain_compound(expr):
        return expr
    arguments = tuple(as_written(argument, parts) for argument in expr.args)
    return expr if arguments == expr.args else expr.func(*arguments, evaluate=False)


def is_plain_compound(expr: sp.Expr) -> bool:
    """True if it is a sum, a product, a power, or a function of expressions alone."""
    is_call = expr.is_Function and not isinstance(expr, sp.Lambda)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or is_call):
        return False
    return all(isinstance(argument, sp.Expr) for argument in expr.args)


def term_count(expr: sp.Expr, most: int) -> int:
    """The terms of all its sums, with more for long numbers. It stops counting past `most`."""
    count, pending = 0, [expr]
    while pending and count <= most:
        part = pending.pop()
        if part.is_Add:
            count += len(part.args)
        elif part.is_Rational:
            count += (abs(part.p).bit_length() + part.q.bit_length()) // 40
        pending += part.args
    return count
