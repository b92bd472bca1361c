"""What a `Law` holds."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import sympy as sp

from ..errors import AoiError, Divergent, NotALaw
from ..forms.form import Form
from ..parameters.domain import Domain, Rates, infinite_names
from ..parameters.examples import random_values
from ..parameters.origin import Origin, assignments
from ..pickles import from_tagged, reduction, tagged
from ..printing.layout import Layout
from ..printing.numbers import decimal_text

if TYPE_CHECKING:
    from .model import ModelCore

_BELOW_ZERO = {"pdf": 0, "pmf": 0, "cdf": 0, "ccdf": 1}
AT_INFINITY = {"pdf": 0, "pmf": 0, "cdf": 1, "ccdf": 0}
_TRIED_VALUES = 20


@dataclass(frozen=True, eq=False)
class LawCore:
    origin: Origin
    domain: Domain
    form: Form
    name: str = ""
    """Which law of its model it is; empty for a user's own transform."""
    model: "ModelCore | None" = None
    """For the quantities of two ages. It is not stored, and values that go in drop it."""

    @property
    def description(self) -> str:
        return f"{self.name.replace('_', ' ') or 'law'} of {self.origin.description}"

    def substituted(self, rates: Rates) -> "LawCore":
        """Finite values go in first, and then the limit for infinite ones is taken."""
        change = self.domain.substitution(rates)
        origin, domain = self.origin.with_settings(change.settings), change.domain
        form = self.form.substituted(change)
        if change.reaches_zero:
            form = form.at_zero_rates(change.place)
        if names := infinite_names(rates, self.domain):
            domain, ordering = domain.limit(names)
            origin = origin.with_settings(ordering.settings)
            form = form.substituted(ordering).limit(domain.ring, ordering.place)
        return LawCore(origin, domain, form, self.name)

    def example(self) -> "LawCore":
        """With a definite time in the place of a general one."""
        return replace(self, form=self.form.example())

    @property
    def has_values(self) -> bool:
        """Whether nothing in it is left as a symbol."""
        return self.form.is_definite and not self.domain.names

    def require_numbers(self, purpose: str) -> None:
        if not self.form.is_definite:
            raise AoiError(
                f"{purpose} needs a definite time, such as det(1), in the place of general."
            )
        self.domain.require_numbers(purpose)

    def in_full(self) -> "LawCore":
        """With its transform derived now, where a limit or a sweep wants that."""
        return replace(self, form=self.form.in_full())

    @cached_property
    def collisions(self) -> tuple[sp.Eq, ...]:
        return self.form.collisions(self.domain)

    def convergence(self, kind: str, point: sp.Expr, name: str) -> sp.Basic:
        """The condition under which the "lst" or the "pgf" is finite at a point.

        It raises if that fails whatever the parameters are. `name` is for the message.
        """
        if kind == "pgf":
            is_inside = (abs(point) - 1).is_nonpositive
            condition = sp.true if is_inside else self.form.converges_at(abs(point))
        else:
            real = point if point.is_extended_real else sp.re(point)
            condition = sp.true if real.is_extended_nonnegative else self.form.decays_faster(-real)
        if condition == sp.false:
            raise Divergent(
                f"{name} diverges: the tail of this distribution falls too slowly. Choose a point "
                f"nearer to {1 if kind == 'pgf' else 0}."
            )
        return condition

    def require_distribution(self) -> None:
        """Only a user's own transform can have an inverse that goes below zero."""
        if not self.name and (where := self._where_negative()):
            curve = "pmf" if self.form.is_discrete else "density"
            raise NotALaw(
                f"this is no distribution: its {curve} goes below zero {where}. Check the signs "
                "and the weights of its terms."
            )

    def _where_negative(self) -> str:
        if not self.domain.names:
            point = self.form.negative_at
            words = " ".join(assignments(self.origin.settings))[:200]
            if point is None:
                return ""
            return f"at x = {decimal_text(point, 6)}" + (f", for {words}" if words else "")
        tried = 0
        for values in islice(random_values(self.domain), _TRIED_VALUES):
            with suppress(NotALaw):
                if self.substituted(values).form.negative_at is None:
                    return ""
                tried += 1
        names = ", ".join(self.domain.names)
        return f"for each of {tried} random values of {names}" if tried else ""

    def formula(self, curve: str, point: sp.Expr) -> Layout:
        """The "pdf" or the "pmf", the "cdf" or the "ccdf" at any point."""
        self.form.require_word(curve)
        if point.is_extended_negative:
            return Layout(sp.Integer(_BELOW_ZERO[curve]))
        if point == sp.oo:
            return Layout(sp.Integer(AT_INFINITY[curve]))
        return self.form.closed_form(curve, point)

    @property
    def variable(self) -> sp.Symbol:
        """That of its transform: s; or z, under another name if a parameter has that one."""
        return self.form.variable(self.domain.ring)

    def own_transform(self) -> Layout:
        """The lst; or the pgf, if it is discrete."""
        return Layout.of_transform(self.form.own_transform(self.variable), self.variable)

    def to_data(self) -> dict[str, Any]:
        return {
            "origin": self.origin.to_data(),
            "domain": self.domain.to_data(),
            "form": tagged(self.form),
            "name": self.name,
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "LawCore":
        domain = Domain.from_data(data["domain"])
        form = from_tagged(Form, domain.ring, data["form"])
        return cls(Origin.from_data(data["origin"]), domain, form, data["name"])

    def __reduce__(self) -> tuple[Any, ...]:
        return reduction("law core", self.to_data())
