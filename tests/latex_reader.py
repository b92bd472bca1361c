"""Reads printed LaTeX back, to check its value. It shares no code with the printer."""

import re

import mpmath

_NOISE = re.compile(
    r"\\(begin|end)\{align(\*|ed)?\}(\[t\])?|\\label\{.*?\}|\\intertext\{where\}|\\displaybreak\[0\]"
    r"|\\(quad|times|cdot|biggl|biggr|displaystyle)\b|\\,|\$"
)
_TOKEN = re.compile(r"\\mathit\{\w+\}|\\[A-Za-z]+|[0-9]+(?:\.[0-9]+)?|\S")
_FUNCTIONS = (r"\cos", r"\sin", r"\cosh", r"\sinh")


def equations(tex):
    """Each left side, without spaces or arguments, with the tokens of its right side."""
    found = []
    for row in re.split(r"\\\\|(?=\\begin)", tex):
        left, _, right = _NOISE.sub(" ", row).partition("&")
        if relation := re.match(r"\s*(=|\\approx)", right):
            found.append((re.sub(r"\([sxz,]+\)$", "", left.replace(" ", "").strip()), []))
            right = right[relation.end() :]
        if found and not re.match(r"\s*(\\text\{for \}|\\qquad)", right):  # Conditions.
            found[-1][1].extend(_TOKEN.findall(right))
    return found


def value(tex, **values):
    """The value of the first equation, with the others as definitions."""
    (_, main), *named = equations(tex)
    names = {("\\lambda" if key == "lam" else key): v for key, v in values.items()}
    return _Reader(main, dict(named), names).whole()


class _Reader:
    def __init__(self, tokens, definitions, values):
        self.tokens, self.place = [*tokens, None], 0
        self.definitions, self.values = definitions, values

    def take(self, expected=None):
        token = self.tokens[self.place]
        assert expected in (None, token), (expected, self.tokens[self.place - 5 : self.place + 5])
        self.place += 1
        return token

    def peek(self):
        return self.tokens[self.place]

    def whole(self):
        result = self.sum()
        assert self.peek() is None, self.tokens[self.place :][:10]
        return result

    def sum(self):
        total = 0 if self.peek() in ("+", "-") else self.product()
        while self.peek() in ("+", "-"):
            total += (1 if self.take() == "+" else -1) * self.product()
        return total

    def product(self):
        result = self.power()
        while self.peek() not in (None, "+", "-", ")", "}", "="):
            result = (
                result / self.power()
                if self.peek() == "/" and self.take()
                else result * self.power()
            )
        return result

    def group(self, opening="{", closing="}"):
        self.take(opening)
        result = self.sum()
        self.take(closing)
        return result

    def power(self):
        base = self.atom()
        return base ** self.group() if self.peek() == "^" and self.take() else base

    def atom(self):
        if self.peek() == "(":
            return self.group("(", ")")
        token = self.take()
        if token[0].isdigit():
            return mpmath.mpf(token)
        if token == r"\frac":
            return self.group() / self.group()
        if token == r"\sqrt":
            return mpmath.sqrt(self.group())
        if token in _FUNCTIONS:
            return getattr(mpmath, token[1:])(self.group("(", ")"))
        if token == r"\sum":
            return self.root_sum()
        return mpmath.e if token == "e" else self.name(token)

    def name(self, token):
        subscript = str(int(self.group())) if self.peek() == "_" and self.take() else ""
        if (key := f"{token}_{{{subscript}}}") in self.definitions:
            if (
                self.peek() == "("
                and {"s", "x", "z"} & set(self.definitions[key])
                or self.has_arguments()
            ):
                while self.take() != ")":
                    pass
            return _Reader(self.definitions[key], self.definitions, self.values).whole()
        plain = re.sub(r"\\mathit\{(\w+)\}", r"\1", token)
        return self.values.get(plain + subscript) or self.values[plain.lstrip("\\") + subscript]

    def has_arguments(self):
        return self.tokens[self.place : self.place + 3] in (["(", "z", ")"], ["(", "s", ")"])

    def root_sum(self):
        for token in ("_", "{", "z", ":"):
            self.take(token)
        start, outer = self.place, self.values

        def reading(part, place, z):
            self.place, self.values = place, {**outer, "z": z}
            return part()

        # The polynomial is found from its values at the roots of unity.
        turns = mpmath.unitroots(16)
        samples = [reading(self.sum, start, z) for z in turns]
        body = self.place + 3
        rising = [
            sum(v / z**k for v, z in zip(samples, turns, strict=True)).real for k in range(16)
        ]
        while abs(rising[-1]) < max(map(abs, rising)) * mpmath.eps * 1e10:
            rising.pop()
        roots = mpmath.polyroots(rising[::-1], maxsteps=500, extraprec=300)
        total = sum(reading(self.product, body, z) for z in roots)
        self.values = outer
        return total.real
