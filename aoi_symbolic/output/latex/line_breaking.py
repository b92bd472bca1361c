"""Formulas that fit a width: lines break between terms, and what is too long gets a name."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from ...algebra.constants import NamedRoot
from ...algebra.formulas.digits import float_text
from ...algebra.formulas.formula import Formula, as_written, is_plain_compound
from ...algebra.formulas.integers import integer_text
from ...algebra.formulas.repeats import repeated_parts
from ...algebra.formulas.term_order import (
    Variables,
    ordered_terms,
    split_fraction,
    stays_a_fraction,
)
from .boxes import (
    SIGN_WIDTH,
    Box,
    Typesetter,
    brackets,
    join,
    measured,
    number_box,
    plain,
    script,
    sign_box,
)
from .notation import Notation
from .special_functions import Operator, operator_of

EQUALS_WIDTH = 13.4
_INDENT = 10.0
_SHORT_BRACKET, _SHORT_COEFFICIENT = 120, 50


class NameCounts(NamedTuple):
    """How many names of each kind have been given: c_1, c_2, ... and P_1, P_2, ..."""

    coefficients: int = 0
    others: int = 0


class _Piece(NamedTuple):
    """What is never split. A line that starts with it starts with `at_break`."""

    box: Box
    at_break: str = ""
    starts_line: bool = False


class _SortKey(sp.StrPrinter):  # type: ignore[misc]
    """SymPy's own text of an expression, but for numbers of any length."""

    def _print_Integer(self, number: sp.Integer) -> str:
        return integer_text(number.p)

    def _print_Rational(self, number: sp.Rational) -> str:
        return f"{integer_text(number.p)}/{integer_text(number.q)}"


class Breaker(Typesetter):
    """Its names avoid the letters that are `taken`, and go on from those that were `given`."""

    def __init__(
        self,
        variables: Variables,
        notation: Notation,
        taken: set[str],
        given: NameCounts,
        label: str,
        letters: str,
    ) -> None:
        """With a `label`, each name holds the number of its equation, which no other has.

        A long part that is no coefficient gets the first of the `letters` that is free.
        """
        super().__init__(variables, notation.box)
        self.given, self._label = given, label
        self.pending: list[tuple[Box, sp.Expr]] = []
        self.notes: dict[sp.Expr, str] = {}
        """A row that follows the definition of a name."""
        self._known: dict[sp.Expr, sp.Symbol] = {}
        self._bound = {variables.time, *variables.frequencies}
        self._coefficient_letter, self._other_letter = (
            next((c for c in row if c not in taken), row[0] + "'") for row in ("cabkw", letters)
        )

    def name(self, expr: sp.Expr, is_coefficient: bool = False) -> sp.Symbol:
        """A symbol for `expr`, which is then listed under the formula."""
        if expr not in self._known:
            box = self._next_name(is_coefficient)
            held = expr.free_symbols & self._bound
            if held:
                arguments = measured(f"({','.join(sorted(self.factor(v).tex for v in held))})")
                box = Box(box.tex + arguments.tex, box.width + arguments.width)
            self._known[expr] = symbol = sp.Symbol(f"~{len(self._known):06}")
            self.names[symbol] = box
            self.pending.append((box, expr))
        return self._known[expr]

    def _next_name(self, is_coefficient: bool) -> Box:
        if is_coefficient:
            letter, number = self._coefficient_letter, self.given.coefficients + 1
            self.given = self.given._replace(coefficients=number)
        else:
            letter, number = self._other_letter, self.given.others + 1
            self.given = self.given._replace(others=number)
        index = plain(str(number))
        if self._label:
            index = Box(rf"\ref{{{self._label}}},{number}", plain(f"00.{number}").width)
        return script(plain(letter), "_", index)

    def _sum_pieces(self, layout: Formula, room: float) -> list[_Piece]:
        expr = layout.expr
        if (expr.is_Integer or expr.is_Float) and self.sum(expr).width > room:
            return self._number_pieces(expr, room)
        pieces, was_long = [], False
        for place, term in enumerate(layout.terms()):
            first, *rest = self._term_pieces(term, room, is_alone=not expr.is_Add)
            sign = sign_box(term, not place)
            signed = Box(
                sign.tex + (" " if place else "") + first.box.tex,
                sign.width + first.box.width,
                first.box.is_tall,
            )
            pieces += [_Piece(signed, starts_line=bool(place and (rest or was_long))), *rest]
            was_long = bool(rest)
        return pieces

    def _number_pieces(self, number: sp.Expr, room: float) -> list[_Piece]:
        """A number that is longer than a line, as an exact sum of blocks times powers of ten."""
        size = max(int((room - 42) / 5), 4)
        if number.is_Float:
            mantissa, _, power = float_text(abs(number)).partition("e")
            whole, _, decimals = mantissa.partition(".")
            digits, shift = whole + decimals, int(power or 0) - len(decimals)
        else:
            digits, shift = integer_text(abs(number.p)), 0
        pieces: list[_Piece] = []
        for start in range(0, len(digits), size):
            block = digits[start : start + size].lstrip("0")
            power_of_ten = max(len(digits) - start - size, 0) + shift
            if block:
                sign = sign_box(number, not pieces)
                body = number_box(f"{block}e{power_of_ten}" if power_of_ten else block)
                pieces.append(_Piece(join([sign, body])))
        return pieces

    def _term_pieces(self, term: sp.Expr, room: float, is_alone: bool) -> list[_Piece]:
        whole = self.term(term)
        if whole.width <= room:
            return [_Piece(whole)]
        _, above, below = split_fraction(term, self.variables)
        trailing = [factor for factor in above if self.is_trailing(factor)]
        if stays_a_fraction(above, below, self.variables):
            trailing = []
        above = [factor for factor in above if factor not in trailing]
        trailing = [self._with_named_coefficients(factor) for factor in trailing]
        coefficient = _quotient(above, below)
        width = self.term(coefficient).width
        longest = room / 2 if any(factor.is_Add for factor in trailing) else 25
        pieces: list[_Piece]
        is_long_coefficient = trailing and width > longest
        is_long_fraction = not trailing and below and width > room and not is_alone
        if self.variables.is_short:  # Only the long side of a fraction gets a name.
            is_long_fraction = False
        if is_long_coefficient or is_long_fraction:
            pieces, factors = [], [self.name(coefficient, is_coefficient=True), *trailing]
        elif below:
            fitted = _quotient(self._shortened(above, room - 3), self._shortened(below, room - 3))
            pieces, factors = [_Piece(self.term(fitted))], trailing
        else:
            pieces, factors = [], [*above, *trailing]
        for factor in factors:
            # A short start stays with its bracket, even if the bracket then has to be broken.
            start = pieces[-1].box.width if len(pieces) == 1 and factor.is_Add else 0
            left = room - start if start < _SHORT_COEFFICIENT else room
            first, *rest = self._factor_pieces(factor, left)
            if pieces and pieces[-1].box.width + first.box.width <= room:
                pieces += [self._glued(pieces.pop(), first), *rest]
            else:
                pieces += [first._replace(at_break=r"\times"), *rest]
        return pieces

    def _with_named_coefficients(self, factor: sp.Expr) -> sp.Expr:
        """A polynomial in x, or a sum of waves, with a name for each coefficient that is long."""
        if not factor.is_Add or self.factor(factor).width < _SHORT_BRACKET:
            return factor
        if not (factor.has(sp.exp, sp.E) or self.variables.holds_time(factor)):
            return factor  # A bracket of plain fractions is broken between them.
        terms = []
        for term in ordered_terms(factor, self.variables):
            negative, above, below = split_fraction(term, self.variables)
            coefficient = _quotient([f for f in above if not self.is_trailing(f)], below)
            if self.term(coefficient).width > _SHORT_COEFFICIENT:
                coefficient = self.name(coefficient, is_coefficient=True)
            rest = [self._with_named_coefficients(f) for f in above if self.is_trailing(f)]
            sign = sp.S.NegativeOne if negative else sp.S.One
            terms.append(_quotient([sign, *sp.Mul.make_args(coefficient), *rest], []))
        return sp.Add(*terms, evaluate=False)

    @staticmethod
    def _glued(piece: _Piece, follower: _Piece) -> _Piece:
        return piece._replace(box=join([piece.box, follower.box]))

    def _shortened(self, factors: list[sp.Expr], room: float) -> list[sp.Expr]:
        """One side of a fraction, with its long factors named; or all of it, if those are many."""
        if self.side(factors).width <= room:
            return factors
        widths = [self.factor(factor).width for factor in factors]
        if sum(width if width < room / 2 else 35 for width in widths) > room:
            return [self.name(_quotient(factors, []))]
        return [
            factor if width < room / 2 else self._named_base(factor)
            for factor, width in zip(factors, widths, strict=True)
        ]

    def _named_base(self, factor: sp.Expr) -> sp.Expr:
        return self.name(factor.base) ** factor.exp if factor.is_Pow else self.name(factor)

    def _factor_pieces(self, factor: sp.Expr, room: float) -> list[_Piece]:
        box = self.factor(factor)
        if box.width <= room or factor.is_Symbol:
            return [_Piece(box)]
        if isinstance(factor, sp.RootSum):
            (z,) = factor.fun.variables
            poly = self.sum(factor.expr, flat=True)
            sign = self.root_sign(
                self.factor(z),
                poly if poly.width < room / 3 else self.factor(self.name(factor.expr)),
            )
            summand = factor.fun.expr
            inner = self._factor_pieces if summand.as_coeff_Mul()[0] < 0 else self._lone_term
            first, *rest = inner(summand, room - sign.width)
            return [self._glued(_Piece(sign), first), *rest]
        if operator := operator_of(factor):
            return self._operator_pieces(operator, factor.variables, room)
        if factor.is_Function and len(factor.args) == 1 and is_plain_compound(factor):
            negative, above, below = split_fraction(factor.args[0], self.variables)
            held = [f for f in above if f.is_Symbol and self.is_trailing(f)]
            rate = self.name(
                _quotient([f for f in above if f not in held], below), is_coefficient=True
            )
            return [
                _Piece(
                    self.factor(
                        factor.func(sp.Mul(-1 if negative else 1, rate, *held), evaluate=False)
                    )
                )
            ]
        if factor.is_Pow:
            return [_Piece(self.factor(self._named_base(factor)))]
        if factor.is_Integer or factor.is_Float:
            pieces = self._number_pieces(factor, room - 23)
        elif factor.is_Add or factor.is_Mul or factor.is_Rational:
            pieces = self._sum_pieces(Formula(factor, self.variables), room - 23)
        else:
            return [_Piece(self.factor(self._with_named_arguments(factor)))]
        left, right = brackets(any(piece.box.is_tall for piece in pieces))
        pieces[0] = self._glued(_Piece(left), pieces[0])
        pieces[-1] = self._glued(pieces[-1], _Piece(right))
        return pieces

    def _operator_pieces(
        self, operator: Operator, variables: Sequence[sp.Symbol], room: float
    ) -> list[_Piece]:
        self._bound.update(variables)
        before, after = (join(map(self.filled, row)) for row in (operator.before, operator.after))
        is_closed = operator.needs_no_brackets
        inner = self._lone_term if is_closed else self._factor_pieces
        left = room - after.width - (before.width if before.width < room / 3 else 0)
        pieces = inner(operator.body, left)
        pieces[-1] = self._glued(pieces[-1], _Piece(after))
        if before.width + pieces[0].box.width > room:
            return [_Piece(before), *pieces]
        return [self._glued(_Piece(before), pieces[0]), *pieces[1:]]

    def _with_named_arguments(self, call: sp.Expr) -> sp.Expr:
        """What else a user's formula holds, such as an integral, cannot be broken."""
        long = (
            [argument for argument in call.args if argument.args] if is_plain_compound(call) else []
        )
        return as_written(call, {argument: self.name(argument) for argument in long})

    def _lone_term(self, term: sp.Expr, room: float) -> list[_Piece]:
        return self._term_pieces(term, room, is_alone=True)

    def rows(self, left: str, layout: Formula, width: float) -> list[str]:
        """`width` is what there is to the right of the alignment point."""
        for root in layout.roots():
            self._define(root)
        layout = layout.replaced({part: self.name(part) for part in repeated_parts(layout)})
        if layout.pieces():
            return self._rows_of_pieces(left, layout, width)
        return self._rows(left, layout, width)[0]

    def _define(self, root: NamedRoot) -> None:
        side, expr = root.equation
        if expr not in self.notes:
            self.pending.append((self.factor(side), expr))
            self.notes[expr] = rf"&\quad \text{{with ${self.factor(root).tex}$ {root.which}}}"

    def _rows_of_pieces(self, left: str, layout: Formula, width: float) -> list[str]:
        """As cases if each fits a line. Otherwise each piece is an equation of its own."""
        pieces, rows = layout.pieces(), []
        bodies = [self.sum(piece.formula.expr) for piece in pieces]
        wheres = [
            measured(p.where(lambda e: self.sum(e, True).tex, r"\le", r"\ge", r"\dots"))
            for p in pieces
        ]
        if max(box.width for box in bodies) + max(box.width for box in wheres) + 45 <= width:
            lines = (
                rf"\displaystyle {a.tex}, & {b.tex}" for a, b in zip(bodies, wheres, strict=True)
            )
            # TeX adds the gap to the depth of a plain row, which a fraction already exceeds.
            gap = "2.5ex" if any(box.is_tall for box in bodies) else "1ex"
            cases = f" \\\\[{gap}]\n".join(lines)
            return [f"{left} &{_relation(layout)} \\begin{{cases}}\n{cases}\n\\end{{cases}}"]
        for piece, where in zip(pieces, wheres, strict=True):
            own, used = self._rows(left, piece.formula, width)
            if used + where.width + 32 > width:
                own.append("&")
            rows += [*own[:-1], rf"{own[-1]} \quad \text{{for }} {where.tex}"]
        return rows

    def _rows(self, left: str, layout: Formula, width: float) -> tuple[list[str], float]:
        """The rows, and the width of the last."""
        rows, used = [f"{left} &{_relation(layout)}"], EQUALS_WIDTH
        roots = (p for p in layout.expr.atoms(sp.Pow) if abs(p.exp) == sp.S.Half and p.base.is_Add)
        long = [p for p in roots if self.factor(p.base).width > 2 * _SHORT_COEFFICIENT]
        long.sort(key=_SortKey().doprint)
        layout = layout.replaced({p: self._named_base(p) for p in long})
        for place, piece in enumerate(self._sum_pieces(layout, width - _INDENT - SIGN_WIDTH)):
            if place and (piece.starts_line or used + piece.box.width > width):
                rows.append(rf"&\quad {piece.at_break}".rstrip())
                used = _INDENT + SIGN_WIDTH if piece.at_break else _INDENT
            rows[-1] += " " + piece.box.tex.strip()
            used += piece.box.width
        return rows, used


def _relation(layout: Formula) -> str:
    return r"\approx" if layout.is_approximate else "="


def _quotient(above: Sequence[sp.Expr], below: Sequence[sp.Expr]) -> sp.Expr:
    """The product as it stands: SymPy would multiply a number into a bracket."""
    factors = [
        *above,
        *(sp.Pow(f.base, -f.exp, evaluate=False) if f.is_Pow else f**-1 for f in below),
    ]
    number = sp.Mul(*(factor for factor in factors if factor.is_Number))
    rest = [factor for factor in factors if not factor.is_Number]
    if number != 1:
        rest.insert(0, number)
    return sp.Mul(*rest, evaluate=False)
