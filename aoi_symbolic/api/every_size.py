"""`aoi.every_size`: a moment or a transform as a formula in a size."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from ..algebra.formulas.formula import Relation
from ..algebra.symbols import symbol
from ..analysis.size_formulas.findings import SizeFinding
from ..analysis.size_formulas.request import read_family, require_formulas
from ..errors import AoiError
from ..output.latex.labels import quantity_label
from ..output.latex.notebook import displayed, notation_in_a_cell
from ..output.options import read_form
from ..output.size_formulas import as_terminal_text, find_or_explain, status
from ..spec.opening import Subject
from ..spec.syntax.arguments import split_names
from ..spec.syntax.quantities import read_metric, read_quantities
from .keywords import refusing_ambiguous_keywords


@dataclass(frozen=True, eq=False)
class SizeFormula:
    """A moment or a transform as a formula in a size, as `every_size` returns it.

    Attributes
    ----------
    expr : sympy.Expr
        The formula. A member of a family of rates is ``IndexedBase("mu", positive=True)[i]``.
    size : sympy.Symbol
        The symbol of the size in it.
    proven : bool
        False for a conjecture, which every fitted formula is.
    fitted : tuple of int
        The sizes to which the formula was fitted.
    checked : tuple of int
        The other sizes at which it was checked: the last with numeric rates, and the others with
        symbolic rates.
    special_cases : dict
        For each equation of the rates under which `expr` is 0/0, the formula there, or None if none
        was found.
    limits : dict
        For each condition on the rates, the limit as the size grows. The key ``sympy.true`` stands
        for no condition.

    Examples
    --------
    >>> found = aoi.every_size("line", "hops", lam=1, mu=2)
    >>> found.expr.subs(found.size, 1000), found.proven
    (501, False)
    """

    expr: sp.Expr
    size: sp.Symbol
    proven: bool
    fitted: tuple[int, ...]
    checked: tuple[int, ...]
    special_cases: Mapping[sp.Eq, sp.Expr | None]
    limits: Mapping[sp.Basic, sp.Expr]
    _text: str = field(repr=False)
    _latex: str = field(repr=False)

    def __repr__(self) -> str:
        return self._text

    def _repr_markdown_(self) -> str:
        return self._latex


@refusing_ambiguous_keywords
def every_size(
    model: Subject,
    size: str | Iterable[str],
    values: Mapping[str, object] | None = None,
    /,
    *,
    show: str = "mean",
    name: str = "K",
    law: str = "age",
    form: str | None = None,
    observe: str | None = None,
    **named: object,
) -> SizeFormula:
    """Conjecture a formula for a moment or a transform that holds at every value of a size.

    The formula is fitted to exact results at small sizes and checked at others. It is not proved.

    Parameters
    ----------
    model : str, path or callable
        A name from the catalogue or in Kendall's notation, the path of a model file, or a function
        that builds one.
    size : str or list of str
        The integer parameter, such as "capacity". Several sizes grow together.
    values : dict, optional
        Values for the parameters of the model. Use it for a parameter that has the name of an
        option. A rate that gets no value stays a symbol.
    show : str, default "mean"
        One of "mean", "variance", "std", "moment:N", "covariance(A,B)", "lst" and "pgf", or a
        long-run average such as "rate(send)".
    name : str, default "K"
        The name of the size in the formula.
    law : str, default "age"
        The metric: "age", "delivery_age", "peak_age", "interdelivery" or "version_age".
    form : {"short", "fraction"}, default "short"
        How the formula is written.
    observe : str, optional
        Another age of the model, or a combination such as "min(a, b)" or "2*a + b".
    **named
        Values for the parameters of the model, as in ``lam=1, mu="2*lam"``.

    Returns
    -------
    SizeFormula
        The formula, its special cases and limits, and the sizes at which it was checked.

    Raises
    ------
    NoSolution
        If no formula passes the checks.
    AoiError
        If the model, a value or an option cannot be used.

    Examples
    --------
    >>> aoi.every_size("line", "hops", mu="mu").expr
    K/mu + 1/lamda
    >>> aoi.every_size("line", "hops").expr
    Sum(1/mu[i], (i, 1, K)) + 1/lamda
    """
    names = dict.fromkeys(split_names(size), str(name))
    given, form = {**(values or {}), **named}, read_form(form, "text")
    quantity, *others = read_quantities(show)
    if others:
        raise AoiError("every_size gives one quantity. Call it once for each, or use derive.")
    if twice := names.keys() & given.keys():
        raise AoiError(f"{min(twice)} is the size of the formula; leave its value out.")
    family = read_family(model, given, names, read_metric(law), observe)
    require_formulas([quantity], family)
    return _record(find_or_explain(family, quantity, form))


def _record(finding: SizeFinding) -> SizeFormula:
    main = finding.main
    notation = notation_in_a_cell(
        [main.family.size, *main.family.domain.ring.parameters, *map(symbol, main.family.stems)]
    )
    left = quantity_label(finding.quantity, main.family.law, notation)
    formula = displayed([(left, finding.formula(main))], "", notation)
    return SizeFormula(
        expr=finding.whole(main).expr,
        size=main.family.size,
        proven=False,
        fitted=tuple(main.guess.sizes),
        checked=main.evidence.checked,
        special_cases={
            eq: finding.whole(found).expr if found else None for eq, found in finding.cases
        },
        limits={
            _as_sympy(limit.relation): formula.expr
            for limit, formula in zip(finding.limits, finding.limit_formulas(), strict=True)
        },
        _text=as_terminal_text([finding]).rstrip(),
        _latex=f"{formula}\n\n{_plain(status(finding))}",
    )


def _as_sympy(relation: Relation | None) -> sp.Basic:
    return sp.true if relation is None else sp.Rel(relation.left, relation.right, relation.sign)


def _plain(text: str) -> str:
    """The text, escaped so that Markdown shows it as it is."""
    return "".join(f"\\{letter}" if letter in "\\`*_[]<>$" else letter for letter in text)
