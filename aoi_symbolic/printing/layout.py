"""What printers get: an expression, its variables, and the pole behind each of its terms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import sympy as sp

from ..algebra.exponential_sum import ExponentialSum
from ..algebra.symbols import s
from .order import Summand, Variables, ordered_summands, ordered_terms


@dataclass(frozen=True)
class Layout:
    expr: sp.Expr
    variables: Variables = Variables()
    summands: tuple[Summand, ...] = ()
    """The terms of `expr`, if it is a sum over poles."""

    @classmethod
    def of_transform(cls, expr: sp.Expr, variable: sp.Symbol = s) -> "Layout":
        return cls(expr, Variables(frequencies=frozenset([variable])))

    @classmethod
    def of_sum(cls, function: ExponentialSum, point: sp.Expr) -> "Layout":
        """The function at a point, which is its variable if it is a symbol."""
        variables = Variables(point if point.is_Symbol else None, frozenset([function.root]))
        summands = (Summand(mode.at(point), mode.decay) for mode in function.modes)
        return cls.of_summands(summands, variables)

    @classmethod
    def of_summands(cls, summands: Iterable[Summand], variables: Variables) -> "Layout":
        listed = list(summands)
        expr, decays = sp.Add(*(term for term, _ in listed)), dict(listed)
        # SymPy's order of the terms decides between poles that are equally slow.
        return cls(
            expr, variables, tuple(Summand(t, decays.get(t)) for t in sp.Add.make_args(expr))
        )

    def terms(self) -> list[sp.Expr]:
        """The terms, in the order in which they are written."""
        if self.summands:
            return ordered_summands(self.summands, self.variables)
        return ordered_terms(self.expr, self.variables)

    def complement(self) -> "Layout":
        """One minus this."""
        if not self.summands:
            return replace(self, expr=1 - self.expr)
        negated = (Summand(-term, decay) for term, decay in self.summands)
        return self.of_summands([Summand(sp.S.One), *negated], self.variables)

    def replaced(self, parts: Mapping[sp.Expr, sp.Expr]) -> "Layout":
        if not (parts and self.summands):
            return replace(self, expr=self.expr.xreplace(parts))
        changed = (Summand(term.xreplace(parts), decay) for term, decay in self.summands)
        return self.of_summands(changed, self.variables)


Printable: TypeAlias = Layout | sp.Expr
"""In a bare expression, every symbol is a parameter."""


def as_layout(formula: Printable) -> Layout:
    return formula if isinstance(formula, Layout) else Layout(formula)
