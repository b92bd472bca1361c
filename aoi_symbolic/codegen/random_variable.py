"""A NumPy evaluator as one of SciPy's random variables."""

import math
import threading
from dataclasses import dataclass
from fractions import Fraction
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import AoiError, warn_of
from ..forms.form import Form, TooSmall
from ..runtime.decimals import working
from ..runtime.panels import Floats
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

    def logpdf(self, x: ArrayLike) -> Any:
        return self._logs("pdf", np.asarray(x, dtype=float))[()]

    def logcdf(self, x: ArrayLike) -> Any:
        points = np.asarray(x, dtype=float)
        logs, tail = self._logs("cdf", points), np.asarray(self.evaluator.ccdf(points))
        logs[tail < 0.5] = np.log1p(-tail[tail < 0.5])
        return logs[()]

    def _logs(self, curve: str, x: Floats) -> Floats:
        values = np.asarray(getattr(self.evaluator, curve)(x))
        with np.errstate(divide="ignore"):
            logs = np.array(np.log(values))
        is_tiny = (values < _LEAST_ACCURATE) & (x > 0) & (x < np.inf)
        logs[is_tiny] = [self._precise_log(curve, point) for point in x[is_tiny]]
        return logs

    def _precise_log(self, curve: str, x: float) -> float:
        try:
            value = self.form.value(curve, Fraction(x), _DIGITS)
        except TooSmall:  # So far out, the two logarithms agree in every digit of a float.
            return float(self.evaluator.logccdf(x))
        with working(_DIGITS):
            return float(value.ln())


def random_variable(evaluator: ModuleType, form: Form) -> Any:
    try:
        import scipy.stats
    except ImportError:
        scipy = None
    if scipy is None or tuple(map(int, scipy.__version__.split(".")[:2])) < (1, 16):
        raise AoiError('to_scipy needs SciPy 1.16 or later: pip install "scipy>=1.16".')
    start = 0.0
    if form.atom != 0:
        start = -math.ulp(0)  # SciPy takes the cdf to be 0 at the support's end.
        doubt = (
            f"this law has an atom of {float(form.atom):.6g} at 0, and SciPy takes it for "
            "continuous. Its cdf, quantiles, moments and samples are right, but what SciPy works "
            "out from the density, as in truncate and entropy, is not."
        )
        warn_of([doubt])
    extras = _Extras(evaluator, form)
    methods = {name: getattr(evaluator, name) for name in FUNCTIONS}
    methods |= {"sample": extras.sample, "logpdf": extras.logpdf, "logcdf": extras.logcdf}
    description = _Description()
    vars(description).update({name: staticmethod(method) for name, method in methods.items()})
    support = {"endpoints": (start, math.inf), "inclusive": (True, False)}
    vars(description).update(parameters=(), support=support, moment=extras.moment)
    with _ONE_AT_A_TIME:
        return scipy.stats.make_distribution(description)()
