"""A parser for numbers, names, + - * / ** ^ and brackets. It builds SymPy objects directly."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping

import sympy as sp

from .. import limits
from ..algebra.symbols import canonical, name_of, symbol
from ..errors import AoiError, quoted
from .sizes import check_size, exact_decimal, growth
from .tokens import TokenReader

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\*\*|\S")
LOOKALIKES = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "⁄": "/"})
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FRACTION = re.compile("[¼-¾⅐-⅞]")
_MATLAB_DOT = re.compile(r"(?<!\.)\.(?=[*/^])")
_NOT_NUMBERS = {"nan", "inf", "infinity", "oo", "zoo", "none", "true", "false"}
_USUAL_FACTOR = re.compile(r"s|(lam|mu|nu|rho|alpha)_?[0-9]*")
_FUNCTION_NAMES = {*dir(math), "abs", "ln", "max", "min"} - {"e", "gamma", "pi", "tau"}

RATIONAL = "Use numbers, names, + - * / ** and brackets."


def is_name(text: object) -> bool:
    """Whether the text can stand for a parameter in a formula."""
    return (
        isinstance(text, str)
        and text.isidentifier()
        and not text.startswith("_")
        and text.lower() not in _NOT_NUMBERS
    )


def not_rational(function: str, call: str) -> AoiError:
    if function == "exp" and re.search(r"(?<![^\W\d])s\b", call):
        return AoiError(
            f"{quoted(call)} is a delay factor, which is not rational. Approximate a fixed delay d "
            "by k Erlang stages: (k/(k + d*s))**k, with a whole number for k. The queues of "
            "the catalogue take it exactly, as service=det(d)."
        )
    return AoiError(
        f"{quoted(call)} is not rational: a function can take only numbers here. Give the whole "
        f"a name of its own; or if it is a product, put * before the bracket. {RATIONAL}"
    )


def _is_number(token: str) -> bool:
    return bool(re.match(r"\.?[0-9]", token))


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """Where each token starts and ends."""
    end = 0
    while match := _TOKEN.search(text, end):
        start, end = match.span()
        if match[0].isidentifier():
            while end < len(text) and ("a" + text[end]).isidentifier():
                end += 1
        yield start, end


def _with_letters_apart(text: str, spans: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """`λμ` is a product where `λ` and `μ` also stand alone."""
    tokens = {text[start:end] for start, end in spans}
    for start, end in spans:
        if all("α" <= letter <= "ω" and letter in tokens for letter in text[start:end]):
            yield from ((place, place + 1) for place in range(start, end))
        else:
            yield start, end


class Parser(TokenReader):
    """It reads one rational formula. A name that is among `values` stands for its value."""

    advice = RATIONAL

    def __init__(self, text: str, values: Mapping[str, sp.Expr] = {}) -> None:
        limits.check("file_bytes", len(text), "the length of the formula")
        self.source, self.values = text, values
        text = _FRACTION.sub(r"(\g<0>)", _SUPERSCRIPT.sub(r"**(\g<0>)", text))
        self.text = _MATLAB_DOT.sub("", unicodedata.normalize("NFKC", text).translate(LOOKALIKES))
        self.spans = list(_with_letters_apart(self.text, list(_spans(self.text))))
        self.tokens = [*(self.text[start:end] for start, end in self.spans), ""]
        self.place = self.depth = 0
        pairs = zip(self.tokens, self.tokens[1:], strict=False)
        self.bare_names = {canonical(t) for t, after in pairs if is_name(t) and after != "("}
        """Those that stand somewhere with no bracket after them, and so are no functions."""
        self.symbols: dict[sp.Symbol, None] = {}
        """Those that were read, in order."""

    @property
    def has_decimals(self) -> bool:
        return any(_is_number(token) and not token.isdigit() for token in self.tokens)

    def names(self) -> list[str]:
        """Each name in the text, in order."""
        return list(dict.fromkeys(canonical(token) for token in self.tokens if is_name(token)))

    def names_in_exponents(self) -> set[str]:
        names, depth, is_inside = set(), 0, False
        for token in self.tokens:
            if is_inside:
                depth += {"(": 1, ")": -1}.get(token, 0)
                is_inside = depth > 0 or token in ("+", "-")
                if is_name(token):
                    names.add(canonical(token))
            elif token in ("**", "^"):
                is_inside = True
        return names

    def remedy(self) -> str:
        return self.advice

    def formula(self) -> sp.Expr:
        try:
            expr = self.sum()
        except RecursionError:
            raise AoiError("the formula is nested more deeply than Python can follow.") from None
        if self.token:
            raise self.fail("an operator such as *")
        return expr

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while self.token in ("+", "-"):
            terms.append(self.product())
        limits.check(
            "digits", sum(t.q.bit_length() - 1 for t in terms if t.is_Rational) // 4, "a sum"
        )
        return sp.Add(*terms)

    def product(self) -> sp.Expr:
        factors, operator = [self.signed()], "*"
        while self.token in ("*", "/", "(") or is_name(self.token):
            if self.token in ("*", "/"):
                operator = self.advance()
                factors.append(self.raised(self.signed(), -1) if operator == "/" else self.signed())
            elif operator == "/":
                raise AoiError(
                    f"{quoted(self.source)} can be read in two ways, since a product with no * "
                    "follows a /. Write a/(b*c) or a/b*c."
                )
            else:
                factors.append(self.adjacent_factor())
        bits = sum(growth(factor.as_coeff_Mul()[0])[1] - 1 for factor in factors)
        limits.check("digits", bits * 3 // 20, "the length of a product")
        return sp.Mul(*factors)

    def adjacent_factor(self) -> sp.Expr:
        """A factor with no * before it. `1e`, `0x10` and `1½` are numbers, and no products."""
        start, before = self.place, self.tokens[self.place - 1]
        factor = self.signed()
        if _is_number(before):
            own = self.tokens[start : self.place]
            is_exponent = self.tokens[max(start - 2, 0)] in ("**", "^")
            is_mixed_number = not (is_exponent or any(map(is_name, own)))
            if own == ["e"] or own == ["E"] or before == "0" or is_mixed_number:
                self.place = start
                raise self.fail("an operator such as *")
        return factor

    def signed(self) -> sp.Expr:
        self.depth += 1
        limits.check("nesting", self.depth, "the nesting of the formula")
        negative = False
        while self.token in ("+", "-"):
            negative ^= self.advance() == "-"
        value = self.atom()
        if self.token in ("**", "^"):
            self.advance()
            value = self.power(value, self.signed())
        self.depth -= 1
        return -value if negative else value

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if not exponent.is_Integer:
            names = " and ".join(sorted(map(name_of, exponent.free_symbols)))
            remedy = (
                f" Write a number for {names}; in a transform, give it a value." if names else ""
            )
            raise AoiError(f"{quoted(self.source)} is not rational: use whole exponents.{remedy}")
        limits.check("exponent", abs(exponent.p), f"the exponent {quoted(exponent.p)}")
        if not base.is_Symbol:
            check_size(base, exponent.p)
        return self.raised(base, exponent.p)

    def raised(self, base: sp.Expr, exponent: int) -> sp.Expr:
        if base == 0 and exponent < 0:
            raise AoiError(f"{quoted(self.source)} divides by zero.")
        return base**exponent

    def atom(self) -> sp.Expr:
        if self.token == "(":
            self.advance()
            value = self.sum()
            self.close()
            return value
        if _is_number(self.token):
            return exact_decimal(self.advance())
        if self.token.lower() in _NOT_NUMBERS:
            raise AoiError(
                f"{quoted(self.token)} is not a finite number. Only a whole rate may be inf, and "
                "not in a file or a range."
            )
        if not is_name(self.token):
            raise self.fail("a number, a name or '('")
        name = self.advance()
        if self.token == "(" and not self.is_factor(canonical(name)):
            return self.call(name)
        self.symbols[symbol(name)] = None
        return self.values.get(canonical(name), symbol(name))

    def close(self) -> None:
        if self.token != ")":
            raise self.fail("an operator or ')'")
        self.advance()

    def is_factor(self, name: str) -> bool:
        """Whether a name before a bracket is surely a value, as in `s(s + 1)`, and no function."""
        is_known = name in self.values or name in self.bare_names or _USUAL_FACTOR.fullmatch(name)
        return bool(is_known) and name.lower() not in _FUNCTION_NAMES

    def call(self, name: str) -> sp.Expr:
        """The function `name`, whose bracket is the present token."""
        start = self.spans[self.place - 1][0]
        raise not_rational(name, "".join(self.text[start:].partition(")")[:2]))
