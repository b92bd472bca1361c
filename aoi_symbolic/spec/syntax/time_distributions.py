"""Times as users write them: `det(1/mu)`, `ph([1, 0], [[-2, 2], [0, -3]])`, `det(1) + exp(2)`.

Each is a name and a flat list of arguments. The name of a sum lists its terms, each with the number
of its arguments, as in "det/1+exp/1".
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import sympy as sp

from ...algebra.formulas.infix import as_text
from ...algebra.symbols import name_of
from ...errors import AoiError, choose, quoted
from .arguments import split_list
from .expressions import TypedFormula, read_formula
from .phase_types import USAGE, phase_type_entries, read_argument

USAGES = {
    "exp": "exp(rate)",
    "erlang": "erlang(stages, rate)",
    "gamma": "gamma(shape, rate)",
    "hyper": "hyper(p, rate1, rate2)",
    "ph": USAGE,
    "det": "det(d)",
    "uniform": "uniform(a, b)",
    "general": "general",
}

T = TypeVar("T")


def name_of_sum(terms: Iterable[tuple[str, int]]) -> str:
    """From the name of each term and the number of its arguments."""
    return "+".join(f"{name}/{count}" for name, count in terms)


def terms_of(name: str, arguments: Sequence[T]) -> Iterator[tuple[str, Sequence[T]]]:
    """The name and the arguments of each term. A time that is no sum has one term."""
    for term in name.split("+"):
        kind, _, count = term.partition("/")
        end = int(count) if count else len(arguments)
        yield kind, arguments[:end]
        arguments = arguments[end:]


@dataclass(frozen=True)
class WrittenTime:
    name: str
    arguments: tuple[TypedFormula, ...]
    """The arguments. Those of `ph` are its initial vector, and then its matrix row by row."""

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return tuple(dict.fromkeys(v for argument in self.arguments for v in argument.symbols))

    @property
    def exprs(self) -> tuple[sp.Expr, ...]:
        return tuple(argument.expr for argument in self.arguments)

    @property
    def shape_names(self) -> set[str]:
        """The names in its number of stages or its shape, which decide whether it has phases."""
        terms = terms_of(self.name, self.arguments)
        shapes = (own[0] for name, own in terms if name in ("erlang", "gamma"))
        return {name_of(v) for shape in shapes for v in shape.symbols}

    def at(self, numbers: Mapping[str, TypedFormula]) -> "WrittenTime":
        def one(argument: TypedFormula) -> TypedFormula:
            known = {v: numbers[name_of(v)].expr for v in argument.symbols if name_of(v) in numbers}
            if not known:
                return argument
            brought = (numbers[name_of(v)].symbols if v in known else [v] for v in argument.symbols)
            symbols = dict.fromkeys(v for each in brought for v in each)
            expr = argument.expr.xreplace(known)
            return TypedFormula(expr if expr.is_Symbol else read_formula(expr).expr, tuple(symbols))

        return replace(self, arguments=tuple(map(one, self.arguments)))


def read_time(text: object, mean: sp.Symbol) -> WrittenTime:
    """A general time gets the symbol of its `mean` as its one argument."""
    if not isinstance(text, str):
        raise not_a_time(text)
    terms = [_read_term(term, mean) for term in split_list(text, "+")]
    if sum(term.name == "general" for term in terms) > 1:
        raise AoiError(f"{quoted(text)} has two general times, whose sum is general; write one.")
    if len(terms) == 1:
        return terms[0]
    name = name_of_sum((term.name, len(term.arguments)) for term in terms)
    return WrittenTime(name, tuple(argument for term in terms for argument in term.arguments))


def _read_term(text: str, mean: sp.Symbol) -> WrittenTime:
    match = re.fullmatch(r"(\w+)\s*(?:\((.*)\))?", text, re.S)
    if match is None or match[1][0].isdigit():
        raise not_a_time(text)
    name = choose("time distribution", match[1].lower(), USAGES)
    parts = split_list(match[2]) if match[2] else []
    count = 2 if name == "ph" else len(re.findall("[(,]", USAGES[name]))
    if len(parts) != count:
        raise AoiError(f"cannot read {quoted(text)}. Write it as {USAGES[name]}.")
    if name == "ph":
        return read_phase_type(*parts)
    if name == "general":
        return WrittenTime(name, (TypedFormula.of_symbol(mean),))
    return WrittenTime(name, tuple(map(read_argument, parts)))


def not_a_time(given: object) -> AoiError:
    return AoiError(
        f"{quoted(given)} is not a time distribution. Write one of {', '.join(USAGES.values())}, "
        "or a sum such as det(1) + exp(2). In a shell, put it in quotes."
    )


def read_phase_type(start: object, matrix: object) -> WrittenTime:
    """Each is a list, an array, a SymPy matrix, or text as Python, NumPy or MATLAB writes it."""
    return WrittenTime("ph", phase_type_entries(start, matrix))


def argument_list(name: str, arguments: Sequence[sp.Expr], write: Callable[[sp.Expr], str]) -> str:
    """The brackets after the name of a time distribution, with each argument set by `write`."""
    parts = [*map(write, arguments)]
    if name == "general":
        return ""
    if name == "ph":
        size = math.isqrt(len(parts))
        start, *rows = (f"[{', '.join(parts[i : i + size])}]" for i in range(0, len(parts), size))
        parts = [start, f"[{', '.join(rows)}]"]
    return f"({', '.join(parts)})"


def time_text(name: str, arguments: Sequence[sp.Expr]) -> str:
    terms = terms_of(name, arguments)
    return " + ".join(kind + argument_list(kind, own, as_text) for kind, own in terms)
