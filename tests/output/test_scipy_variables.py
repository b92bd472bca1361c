"""Each public method of the result of `to_scipy`, on each kind of distribution."""

import math
from functools import cache

import numpy as np
import pytest
from scipy import stats

import aoi_symbolic as aoi
from aoi_symbolic import Law, models

TWINS = {
    "rational": (lambda: models.preemptive(2, 2).age, stats.gamma(2, scale=0.5)),
    "delays": (lambda: models.zero_wait(service="uniform(1,2)").peak_age, stats.triang(0.5, 2, 2)),
    "discrete": (lambda: models.aloha(1, p=0.0146).age, stats.geom(0.0146)),
    "from 0": (lambda: Law.from_pgf("1/(2 - z)^3"), stats.nbinom(3, 0.5)),
}
"""A law, and the same distribution from SciPy."""
MODES = {"rational": 0.5, "delays": 3, "discrete": 1, "from 0": 1}


@cache
def variable_of(kind):
    return TWINS[kind][0]().to_scipy()


@pytest.mark.parametrize("kind", TWINS)
def test_every_method(kind):
    variable, twin = variable_of(kind), TWINS[kind][1]
    p = np.array([0.01, 0.3, 0.93])
    x, density = twin.ppf(p), "pmf" if hasattr(twin.dist, "pmf") else "pdf"
    mean, variance, skewness, excess = twin.stats("mvsk")
    expected = {
        density: (x, getattr(twin, density)(x)),
        f"log{density}": (x, getattr(twin, f"log{density}")(x)),
        "cdf": (x, twin.cdf(x)),
        "ccdf": (x, twin.sf(x)),
        "logcdf": (x, twin.logcdf(x)),
        "logccdf": (x, twin.logsf(x)),
        "icdf": (p, x),
        "iccdf": (1 - p, x),
        "ilogcdf": (np.log(p), x),
        "ilogccdf": (np.log1p(-p), x),
        "moment": (3, twin.moment(3)),
        "support": (twin.support(),),
        "mean": (mean,),
        "median": (twin.median(),),
        "mode": (MODES[kind],),
        "variance": (variance,),
        "standard_deviation": (math.sqrt(variance),),
        "skewness": (skewness,),
        "kurtosis": (excess + 3,),
        "entropy": (twin.entropy(),),
        "logentropy": (np.log(twin.entropy() + 0j),),
    }
    for name, (*arguments, value) in expected.items():
        found = getattr(variable, name)(*arguments)
        tolerance = 1e-5 if name == "mode" else 1e-9
        np.testing.assert_allclose(found, value, tolerance, 1e-12, err_msg=name)
    sample = variable.sample(400, rng=np.random.default_rng(0))
    assert abs(sample.mean() - mean) < 4 * math.sqrt(variance / 400)
    of_the_other_kind = {"pdf", "logpdf", "pmf", "logpmf"} - expected.keys()
    public = {n for n in dir(variable) if n[0] != "_" and callable(getattr(variable, n))}
    assert public - expected.keys() - of_the_other_kind <= {
        "sample",
        "plot",
        "reset_cache",
        "lmoment",
    }


def test_the_mode_and_the_entropy_with_complex_roots():
    law = models.preemptive(1, 1, service_stages=3).age
    x = np.linspace(0, 90, 180_001)
    pdf, variable = law.numeric().pdf(x), law.to_scipy()
    assert variable.mode() == pytest.approx(x[pdf.argmax()], abs=1e-3)
    entropy = -np.trapezoid(pdf[1:] * np.log(pdf[1:]), x[1:])
    assert variable.entropy() == pytest.approx(entropy, rel=1e-7)


def test_the_mode_is_the_higher_of_two_peaks():
    law = Law.from_lst("(1/(1 + s))^20*9/10 + (20/(20 + s))^3/10")
    assert law.to_scipy().mode() == pytest.approx(0.1, abs=1e-5)


def test_a_law_with_an_atom_is_refused():
    with pytest.raises(aoi.AoiError, match=r"atom of 0.5 at 1.*numeric\(\)"):
        models.fcfs("inf", "1/2", service="det(1)").delivery_age.to_scipy()
