"""Fitting a formula with sums and products over the members of a family, such as R[1..N].

At each size, the exact value is written by sums over the members that it treats alike. The others
are singled out, and keep their numbers. What is left is then a ratio of polynomials in the size.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import product, takewhile
from typing import NamedTuple

import sympy as sp

from ...algebra.formulas.formula import Formula, as_written
from ...algebra.formulas.repeats import printed_glyphs
from ...algebra.formulas.term_order import Variables
from ...algebra.polynomials import constant_value, short_work
from ...algebra.rational_function import RationalFunction
from ...algebra.symbols import fresh, member_of, name_of
from ...algebra.symmetric import NotSymmetric, OverMembers, SymmetricForms, alike
from ...errors import LimitError
from ...spec.syntax.expressions import TypedFormula
from ..short_forms.members import any_member, written_over
from .family import SizeFamily, at_point
from .fitting import Degrees, fit
from .guess import Guess, NoFormula, SizeLimit
from .sequences import OutOfSizes, SizeSequence, within_the_search
from .writing import in_form

_LATER_STARTS, _HIGHEST_DEGREE = 4, 2
_LONGEST, _LONGEST_UNLIKE = 20_000, 300
"""The search takes no size after a value with more terms, or after one that is not symmetric."""
_FOR_ALL_MEMBERS = 3
"""The glyphs that it is worth to have sums over all members."""


class _NotAlike(Exception):
    """The values at these sizes are not one function of sums over their members."""


def members_guess(family: SizeFamily, sequence: SizeSequence) -> Guess | None:
    """The first sizes may have too few members to show the formula, so later starts are tried."""

    @cache
    def exact(size: int) -> RationalFunction:
        if size > family.first and exact(size - 1).length() > _LONGEST:
            raise OutOfSizes(size)
        try:
            with within_the_search(), short_work(10 * _LONGEST):
                return sequence.exact(size).factored()
        except LimitError:
            raise OutOfSizes(size) from None

    for first in range(family.first, family.first + _LATER_STARTS + 1):
        if not alike(exact(first), _places(family, first)):
            if exact(first).length() > _LONGEST_UNLIKE:
                return None
            continue
        try:
            if guess := _Window(family, replace(sequence, exact=exact, first=first)).guess():
                return guess
        except _NotAlike:
            continue
        except NotSymmetric:
            break
    return None


def _numbers(family: SizeFamily, size: int) -> list[int]:
    return sorted({number for own in family.members_at(size).values() for number in own})


def _places(family: SizeFamily, size: int) -> dict[int, list[int]]:
    """Of the members that have a symbol for each of their variables."""
    symbols, stems = family.domain_at(size).ring.symbols, family.members_at(size).values()
    whole = (n for n in _numbers(family, size) if all(n in own for own in stems))
    return {number: [symbols.index(own[number]) for own in stems] for number in whole}


class _Window:
    """The sizes from one start on. A label is a member's number, or a formula such as N - 1."""

    def __init__(self, family: SizeFamily, sequence: SizeSequence) -> None:
        self.family, self._sequence, first = family, sequence, sequence.first
        self._alike = cache(lambda size: alike(sequence.exact(size), _places(family, size)))
        self._form = cache(self._form_at)
        these, those = map(self._singled_out, (first, first + 1))
        self.labels = [sp.Integer(n) if n in those else family.size + n - first for n in these]
        self.numbers = _numbers(family, first)
        self.last = family.size + self.numbers[-1] - first
        self.symbols = {
            (stem, label): sp.Symbol(f"{stem}[{label}]", positive=True)
            for stem, own in family.members_at(first).items()
            for label, number in zip(self.labels, these, strict=True)
            if number in own
        }
        common = [*family.domain.ring.parameters, *self.symbols.values()]
        self._forms = SymmetricForms(common, any_member(family.stems))

    def _singled_out(self, size: int) -> list[int]:
        return [number for number in _numbers(self.family, size) if number not in self._alike(size)]

    def _form_at(self, size: int) -> OverMembers:
        family, group = self.family, self._alike(size)
        numbers = {label: int(label.subs(family.size, size)) for label in self.labels}
        if [*numbers.values()] != self._singled_out(size) or len(group) < 2:
            raise _NotAlike
        names, places = family.domain_at(size).names, _places(family, size)
        common = [*family.domain.names, *(f"{stem}{numbers[at]}" for stem, at in self.symbols)]
        if not set(common) <= set(names):
            raise _NotAlike
        form = self._forms.of(
            self._sequence.exact(size),
            [names.index(name) + 1 for name in common],
            [places[number] for number in group],
            order=len(group) - 1,  # With as many as there are members, any function has a form.
        )
        if form is None:
            raise _NotAlike
        return form

    def _scales(self) -> Iterator[RationalFunction]:
        """What each further member may bring as a factor, apart from its own variables."""
        first = self._sequence.first
        this, following = (self._form(size).function.factored() for size in (first, first + 1))
        ring, shared = this.ring, this.powers.keys() & following.powers.keys()
        gained = {f: gain for f in shared if (gain := following.powers[f] - this.powers[f])}
        scale = RationalFunction(ring, ring.one, gained)
        yield scale
        if this and (number := constant_value(following.poly) / constant_value(this.poly)) != 1:
            yield scale * number

    def guess(self) -> Guess | None:
        first, ring = self._form(self._sequence.first), self._forms.ring
        values = (Fraction(7 * place + 19, 11 * place + 13) for place in range(len(ring.symbols)))
        point = dict(
            zip(map(name_of, ring.symbols), map(TypedFormula.of_number, values), strict=True)
        )
        for degree, scale in product(range(_HIGHEST_DEGREE + 1), [*self._scales()]):

            def exact(size: int, scale: RationalFunction = scale) -> RationalFunction:
                if not self._form(size).each.equals(first.each):
                    raise _NotAlike
                return self._form(size).function / scale ** len(self._alike(size))

            sequence = replace(
                self._sequence, exact=exact, number=lambda n: at_point(exact(n), point)
            )
            if found := fit(sequence, self.family.size, Degrees(degree), (), spare=1):
                small = first.each.ring
                if not scale.expr().free_symbols <= set(small.symbols):
                    raise _NotAlike
                each = first.each * RationalFunction.from_expr(small, scale.expr())
                form = OverMembers(found.function, self._forms.summands, each)
                return _OverMembers(self, form, found.sizes)
        return None


class _Range(NamedTuple):
    """The members from one label to another."""

    stems: Sequence[str]
    index_symbol: sp.Symbol
    first: sp.Expr
    last: sp.Expr

    def _of_the_index(self, expr: sp.Expr) -> sp.Expr:
        members = (member_of(stem, self.index_symbol) for stem in self.stems)
        return as_written(expr, dict(zip(any_member(self.stems), members, strict=True)))

    def sum(self, summand: sp.Expr) -> sp.Expr:
        return sp.Sum(self._of_the_index(summand), self[1:])

    def product(self, factor: sp.Expr) -> sp.Expr:
        return sp.Product(self._of_the_index(factor), self[1:])


@dataclass
class _OverMembers(Guess):
    window: _Window
    form: OverMembers
    sizes: range

    def written(self, form: str) -> sp.Expr:
        """A member at an end that is singled out stays outside the sums, if that is shorter."""
        window, family = self.window, self.window.family
        low, high, labels = sp.Integer(window.numbers[0]), window.last, window.labels
        before = [*takewhile(labels.__contains__, (low + n for n in range(len(labels))))]
        after = [*takewhile(labels.__contains__, (high - n for n in range(len(labels))))]
        index = fresh("i", family.size, *family.domain.ring.parameters, integer=True)
        names = {symbol: member_of(stem, label) for (stem, label), symbol in window.symbols.items()}
        costs = {}
        for start, end in product(range(len(before) + 1), range(len(after) + 1)):
            inside = [label for label in labels if label not in (*before[:start], *after[:end])]
            if all((stem, label) in window.symbols for stem in family.stems for label in inside):
                whole = self.form
                for label in inside:
                    whole = whole.including([window.symbols[stem, label] for stem in family.stems])
                members = _Range(family.stems, index, low + start, high - end)
                expr = written_over(
                    whole, members, lambda part: as_written(in_form(part, family, form), names)
                )
                length = printed_glyphs(Formula(expr, Variables(is_short=True)))
                costs[expr] = length + (_FOR_ALL_MEMBERS if start or end else 0)
        if not costs:
            raise NoFormula(
                "A member between others has a value of its own, so no sum can leave it out. Keep "
                "its parameters as symbols, or give the value to the first member."
            )
        return min(costs, key=costs.__getitem__)

    def limits(self, form: str) -> Iterator[SizeLimit]:
        """They would depend on all members."""
        return iter(())
