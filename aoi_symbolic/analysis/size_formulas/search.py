"""The search for a formula in a size, and the rates at which the one that it finds is 0/0."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from ...algebra.signs import sides
from ...algebra.symbols import name_of
from ...errors import AoiError, LimitError
from ...spec.parameters.domain import solutions_of
from .checks import Evidence, Refuted, Trial
from .evaluation import divisors
from .family import SizeFamily
from .guess import Guess, NoFormula, SizeLimit
from .members import members_guess
from .products import product_guess
from .ratios import ratio_guess
from .regions import vanishing
from .sequences import OutOfSizes, SizeSequence, values_of

_TOO_LARGE = "are past the limit 'fit'. To raise it, set AOI_LIMIT_FIT."


@dataclass(frozen=True)
class Conjecture:
    """A formula that has passed all checks."""

    family: SizeFamily
    form: str
    sequence: SizeSequence
    guess: Guess
    expr: sp.Expr
    evidence: Evidence

    def limits(self) -> list[SizeLimit]:
        return list(self.guess.limits(self.form))

    @cached_property
    def _zeros(self) -> list[list[sp.Eq]]:
        """At each of two sizes: where it divides by 0, at rates at which the value is finite."""
        found = []
        for size in self.guess.sizes[:2]:
            domain, below = self.family.domain_at(size), divisors(self.expr, self.family, size)
            factors = {f for each in below for f, n in each.factored().powers.items() if n > 0}
            true = self.sequence.exact(size).factored().powers
            zeros = vanishing((f for f in factors if true.get(f, 0) >= 0 and not f.degree), domain)
            found.append([sp.Eq(*sides(domain.ring, f.poly), evaluate=False) for f in zeros])
        return found

    @property
    def gaps(self) -> list[sp.Eq]:
        """The equations of the rates under which it is 0/0 at each size."""
        (these, those), common = self._zeros, {*self.family.domain.ring.parameters}
        return [each for each in these if each in those and each.free_symbols <= common]

    @property
    def has_moving_gaps(self) -> bool:
        """True if the formula is also 0/0 at rates that depend on the size."""
        return any(len(zeros) > len(self.gaps) for zeros in self._zeros)

    def in_a_gap(self, equation: sp.Eq) -> "Conjecture | None":
        """The formula there, which is fitted and checked by itself."""
        for values in solutions_of(equation, self.family.domain):
            with suppress(AoiError, NoFormula):  # This rate would not be positive; another may be.
                return conjecture(self.family.in_the_case(values), self.form)
        return None


def conjecture(family: SizeFamily, form: str) -> Conjecture:
    """Only the first formula that fits is tried. If that fails a check, there is none."""
    sequence = values_of(family)
    guess = _guess(family, sequence)
    trial = Trial(family, sequence, guess.written(form))
    name, fitted = name_of(family.size), guess.sizes
    fits = f"A formula fits {name} = {fitted[0]} to {fitted[-1]} at one set of rates"
    try:
        evidence = trial.evidence(fitted)
    except Refuted as size:
        raise NoFormula(f"{fits}, but it is wrong at {name} = {size}.") from None
    except LimitError:
        raise NoFormula(f"{fits}, but the sizes that would check it {_TOO_LARGE}") from None
    return Conjecture(family, form, sequence, guess, trial.expr, evidence)


def _guess(family: SizeFamily, sequence: SizeSequence) -> Guess:
    name, remark = name_of(family.size), ""
    for find in (members_guess,) if family.stems else (ratio_guess, product_guess):
        try:
            if guess := find(family, sequence):
                return guess
        except OutOfSizes as size:
            remark = f" Some were not tried, since the sizes from {size} up {_TOO_LARGE}"
    if family.stems:
        stem = family.stems[0]
        raise NoFormula(
            f"The exact values are no ratio of sums and products over the members {stem}1, "
            f"{stem}2, ...{remark} There may be a formula for equal members: add {stem}={stem}."
        )
    raise NoFormula(
        f"No ratio of polynomials in {name} and q**{name} fits the exact values, and neither does "
        f"a sum of products.{remark}"
    )
