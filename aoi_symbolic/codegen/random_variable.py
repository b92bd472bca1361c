"""A NumPy evaluator as one of SciPy's random variables."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from types import ModuleType
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ..forms.form import Form
from ..runtime.decimals import working
from .loaded import Reduction
from .specification import FUNCTIONS

_LEAST_ACCURATE = 1e-290
"""Below this the evaluator's floats give out, and a logarithm is taken in long arithmetic."""
_DIGITS = 17
_ONE_AT_A_TIME = threading.Lock()
"""SciPy calls `ast.parse` for a docstring. In Python 3.11 that fails if two threads are in it."""


class _Description:
    """What `scipy.stats.make_distribution` reads."""

    __make_distribution_version__ = "1.16.0"


@dataclass(frozen=True)
class _Extras:
    """What the evaluator lacks, and what SciPy would lose to underflow or to cancellation."""

    evaluator: ModuleType
    form: Form

    def sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> Any:
        return self.evaluator.iccdf(1 - rng.random(shape))

    def moment(self, order: Any, kind: str = "raw") -> float | None:
        n = int(order)
        if kind == "raw":
            return float(self.form.moment(n))
        if kind != "central":
            return None
        mean = self.form.moment(1)
        parts = (math.comb(n, k) * self.form.moment(k) * (-mean) ** (n - k) for k in range(n + 1))
        return float(sum(parts))

    def logcdf(self, x: ArrayLike) -> Any:
        points = np.asarray(x, dtype=float)
        values, tail = (
            np.asarray(self.evaluator.cdf(points)),
            np.asarray(self.evaluator.ccdf(points)),
        )
        with np.errstate(divide="ignore"):
            logs = np.where(tail < 0.5, np.log1p(-tail), np.log(values))
        is_tiny = (values < _LEAST_ACCURATE) & (points > 0)
        with working(_DIGITS):
            precise = (self.form.value("cdf", Fraction(at), _DIGITS) for at in points[is_tiny])
            logs[is_tiny] = [float(value.ln()) for value in precise]
        return logs[()]


def require_no_atom(form: Form) -> list[str]:
    atoms = " and ".join(f"{float(mass):.6g} at {at}" for at, mass in form.atoms().items())
    if not atoms:
        return []
    return [
        f"this law has an atom of {atoms}, and SciPy takes it for "
        "continuous. Its cdf, quantiles, moments and samples are right, but what SciPy works "
        "out from the density, as in truncate and entropy, is not."
    ]


def _settings(variable: Any) -> dict[str, object]:
    """What a user may have set on it."""
    values = {
        name: getattr(variable, name) for name in ("tol", "cache_policy", "validation_policy")
    }
    return {name: value for name, value in values.items() if isinstance(value, float | str)}


def variable_class(
    evaluator: ModuleType, form: Form, reduction: Callable[[], Reduction]
) -> Callable[[], Any]:
    import scipy.stats  # It takes long to load.

    extras = _Extras(evaluator, form)
    description = _discrete(extras) if form.is_discrete else _continuous(extras)
    with _ONE_AT_A_TIME:
        made = scipy.stats.make_distribution(description)
    made.__reduce__ = lambda variable: (*reduction(), (None, _settings(variable)))
    return cast(Callable[[], Any], made)


def _discrete(extras: _Extras) -> object:
    """SciPy takes a law of whole numbers only as one of its older distributions."""
    import scipy.stats

    def method(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda self, x: function(x)

    evaluator = extras.evaluator
    names = {"pmf": "pmf", "logpmf": "logpmf", "cdf": "cdf", "sf": "ccdf", "logsf": "logccdf"}
    names |= {"ppf": "icdf", "isf": "iccdf"}
    members = {f"_{theirs}": method(getattr(evaluator, ours)) for theirs, ours in names.items()}
    members |= {"_logcdf": method(extras.logcdf), "_shape_info": lambda self: []}
    members["_munp"] = lambda self, n: extras.moment(n)
    with _ONE_AT_A_TIME:
        return type("law", (scipy.stats.rv_discrete,), members)(name="law", a=0)


def _continuous(extras: _Extras) -> object:
    evaluator, form = extras.evaluator, extras.form
    start = 0.0 if form.atom == 0 else -math.ulp(0)  # SciPy takes the cdf to be 0 at the start.
    methods = {name: getattr(evaluator, name) for name in FUNCTIONS}
    methods |= {"sample": extras.sample, "logcdf": extras.logcdf}
    description = _Description()
    vars(description).update({name: staticmethod(method) for name, method in methods.items()})
    support = {"endpoints": (start, math.inf), "inclusive": (True, False)}
    vars(description).update(parameters=(), support=support, moment=extras.moment)
    return description
