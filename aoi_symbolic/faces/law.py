"""`aoi.Law`: the exact distribution of a nonnegative time, or of a whole number."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from types import ModuleType
from typing import Any, Self

import sympy as sp

from ..algebra import symbols as variables
from ..algebra.constants import real_valued
from ..algebra.evaluation import evaluable
from ..algebra.precision import SYMPY_NUMERICS
from ..codegen.allowed_values import value_check
from ..codegen.loaded import Evaluator, Reduction
from ..codegen.random_variable import require_no_atom, variable_class
from ..codegen.targets import target_named
from ..core.curve_value import CurveValue
from ..core.law import LawCore
from ..core.reach import law_display
from ..core.values import at_given_values, point_for, with_values
from ..errors import AoiError, quoted, warn_of
from ..forms.discrete.user_function import read_generating_function
from ..forms.form import NoClosedForm
from ..forms.rational.form import Term
from ..forms.rational.given_phases import read_phases
from ..forms.rational.user_transform import read_transform
from ..pickles import reduction
from ..reading.arguments import read_count, read_rates
from ..reading.points import read_function
from ..shortening.conditions import unless_finite


@dataclass(frozen=True, eq=False, repr=False)
class Law:
    """An exact, immutable distribution. Get one from a model, or from `Law.from_lst`."""

    _core: LawCore

    @classmethod
    def from_lst(cls, transform: object) -> "Law":
        """The law with this Laplace-Stieltjes transform: text or a SymPy expression, in `s`."""
        return cls._of_user(LawCore(*read_transform(transform)))

    @classmethod
    def from_pgf(cls, function: object) -> "Law":
        """The discrete law with this generating function: text or a SymPy expression, in `z`."""
        return cls._of_user(LawCore(*read_generating_function(function)))

    @classmethod
    def from_phase_type(cls, alpha: object, T: object) -> "Law":
        """The time to absorption from the start `alpha`, with the rates `T` among the phases.

        It may be the `arrival` or the `service` of a queue.
        """
        return cls(LawCore(*read_phases(alpha, T)))

    @classmethod
    def _of_user(cls, core: LawCore) -> "Law":
        core.require_distribution()
        warn_of(core.origin.doubts)
        return cls(core)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters that are still free, in the order evaluators take them."""
        return self._core.domain.names

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """For each free parameter's name, the symbol that results use."""
        return self._core.domain.symbols

    def subs(self, /, **values: object) -> Self:
        """The law at these values of its parameters, which is right where poles collide too."""
        core = with_values(self._core, read_rates(values, self.parameters))
        core.require_distribution()
        return type(self)(core)

    def lst(self, s: object = variables.s) -> sp.Expr:
        """E[exp(-sX)], in lowest terms. At a number where that diverges, it raises."""
        self._core.form.require_word("lst")
        point = point_for(self._core, s)
        self._require_convergence("lst", point)
        return evaluable(self._core.form.transform(point))

    def pgf(self, z: object = variables.z) -> sp.Expr:
        """E[z**X], for a law of whole numbers. At a number where that diverges, it raises."""
        self._core.form.require_word("pgf")
        point = point_for(self._core, z, variables.z)
        if point.is_infinite:
            raise AoiError("the pgf takes a finite point, such as 1/2.")
        self._require_convergence("pgf", point)
        return evaluable(self._core.form.generating_function(point))

    def _require_convergence(self, kind: str, point: sp.Expr) -> None:
        """A point with a symbol of its own asks for the formula, and has no condition."""
        if point.free_symbols <= set(self.symbols.values()):
            name = f"{kind}({quoted(point)})"
            warn_of(unless_finite(name, self._core.convergence(kind, point, name)))

    def pmf(self, x: object = variables.x) -> sp.Expr:
        """P(X = x), for a law of whole numbers. Its formulas hold at whole x from 0 up."""
        return self._curve("pmf", x)

    def pdf(self, x: object = variables.x) -> sp.Expr:
        """The density of the law without its atoms."""
        return self._curve("pdf", x)

    def ccdf(self, x: object = variables.x) -> sp.Expr:
        """P(X > x)."""
        return self._curve("ccdf", x)

    def cdf(self, x: object = variables.x) -> sp.Expr:
        """P(X <= x)."""
        return self._curve("cdf", x)

    def moment(self, n: int) -> sp.Expr:
        """E[X**n], factored."""
        order = read_count("the order of a moment", n, "moment", least=0)
        return evaluable(self._core.form.moment(order))

    def mean(self) -> sp.Expr:
        return self.moment(1)

    def variance(self) -> sp.Expr:
        return evaluable(self._core.form.variance())

    def expect(self, phi: object) -> sp.Expr:
        """E[phi], for text or an expression in `aoi.x`. A divergent expectation raises.

        Where convergence depends on the parameters, the result is a Piecewise with that condition.
        """
        domain = self._core.domain
        function = at_given_values(read_function(phi, domain.ring.parameters), self._core)
        with SYMPY_NUMERICS:
            return evaluable(self._core.form.expectation(function, domain))

    @property
    def atom(self) -> sp.Expr:
        """P(X = 0)."""
        return evaluable(self._core.form.atom)

    @property
    def atoms(self) -> dict[sp.Expr, sp.Expr]:
        """P(X = t), for each t at which it is not 0."""
        if self._core.form.is_discrete:
            raise AoiError(
                "this law takes whole numbers, and has an atom at each. Ask for its pmf."
            )
        return {at: evaluable(mass) for at, mass in self._core.form.atoms().items()}

    @property
    def terms(self) -> tuple[Term, ...]:
        """The partial fractions. The transform is `atom` plus their sum."""
        return self._core.form.as_rational("a list of terms").terms

    @property
    def collisions(self) -> tuple[sp.Eq, ...]:
        """The equations under which poles merge, so that the generic formulas are 0/0."""
        return self._core.collisions

    def numeric(self, target: str = "numpy") -> ModuleType:
        """The evaluator that `aoi emit` writes for `numpy`, `lambdify`, `mpmath` or `c`, loaded."""
        chosen = target_named(target)
        if target not in self._evaluators:
            generated = chosen.loaded(self._core)
            self._evaluators[target] = Evaluator(
                generated, partial(self._made_again, target), value_check(self._core)
            )
        return self._evaluators[target]

    def to_scipy(self) -> Any:
        """A SciPy random variable. It needs numbers for all parameters, and a law with no atom."""
        self._core.require_numbers("to_scipy")
        require_no_atom(self._core.form)
        return self._random_variable()

    @cached_property
    def _evaluators(self) -> dict[str, ModuleType]:
        return {}

    @cached_property
    def _random_variable(self) -> Callable[[], Any]:
        return variable_class(self.numeric(), self._core.form, partial(self._made_again, None))

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(self)

    def _made_again(self, target: str | None) -> Reduction:
        """The pickle of an evaluator, or of the random variable, is this law and what to make."""
        return reduction("evaluator", {"law": self._pickled, "target": target})

    def _curve(self, curve: str, x: object) -> sp.Expr:
        point = point_for(self._core, x)
        try:
            return evaluable(real_valued(self._core.formula(curve, point).expr))
        except NoClosedForm:
            if not (point.is_Rational and self._core.has_values):
                raise
            return CurveValue(self._core, curve, point)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Law) and self._core.form.equals(other._core.form)

    def __hash__(self) -> int:
        mean = self.mean()  # A formula would depend on the order and the kind of the symbols.
        return hash((self._core.form.pole_count, mean if mean.is_Rational else None))

    def __reduce__(self) -> tuple[Any, ...]:
        return reduction("law", self._core.to_data())

    def __repr__(self) -> str:
        return f"<Law: {self._core.description}>"

    def _repr_latex_(self) -> str:
        return law_display(self._core)


_unpickled = lru_cache(maxsize=16)(pickle.loads)
"""A worker gets the same evaluator with each task, and builds it once."""


def restored_evaluator(data: dict[str, Any]) -> object:
    law: Law = _unpickled(data["law"])
    return law.numeric(data["target"]) if data["target"] else law._random_variable()
