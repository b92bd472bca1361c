"""Every evaluator refuses the values that its model refuses, and takes the others."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import TARGETS, assert_close, evaluator

import aoi_symbolic as aoi
from aoi_symbolic import Law, models

RATES, PROBABILITIES = [-1.0, 0.25, 0.5, 1.0, 2.0, 3.0], [0.0, 0.25, 0.5, 1.0, 1.5]
FAMILIES = {
    "unstable queue": (lambda: models.fcfs("inf").age, RATES),
    "negative density": (lambda: Law.from_lst("(1 + a*s)/(1 + s)^2"), RATES),
    "negative weight": (lambda: Law.from_lst("w/(s + 1) + 2*(1 - w)/(s + 2)"), RATES),
    "complex roots": (lambda: Law.from_lst("c/(s^2 + 2*s + c)"), RATES),
    "delays": (lambda: models.fcfs("inf", service="det(1)").delivery_age, RATES),
    "collisions in every slot": (lambda: models.aloha(2).delivery_age, PROBABILITIES),
    "a chain in two parts": (lambda: models.geo_fcfs(2).age, PROBABILITIES),
    "negative mass": (lambda: Law.from_pgf("(a + (2 - a)*z)/(3 - z)"), RATES),
}
LACKING = {
    "delays": {"mpmath", "lambdify", "c", "matlab"},
    "complex roots": {"matlab"},
    "negative mass": {"lambdify", "c", "matlab"},
    "collisions in every slot": {"lambdify", "c", "matlab"},
    "a chain in two parts": {"lambdify"},
}
"""The targets that refuse the law itself."""


@cache
def law_of(family):
    return FAMILIES[family][0]()


@cache
def exact_tail(family, *values):
    """None where the model refuses."""
    law = law_of(family)
    try:
        return law.subs(**dict(zip(law.parameters, values, strict=True))).ccdf(1)
    except aoi.AoiError:
        return None


def tail_or_refusal(module, values):
    try:
        tail, mean = float(module.ccdf(1, *values)), float(module.mean(*values))
    except ValueError:
        with pytest.raises(ValueError):
            module.mean(*values)
        return None
    assert mean >= 0
    return tail


@pytest.mark.slow
@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("family", FAMILIES)
def test_an_evaluator_agrees_with_its_model(family, target):
    law = law_of(family)
    if target in LACKING.get(family, ()):
        with pytest.raises(aoi.AoiError):
            evaluator(law, target)
        return
    module, verdicts = evaluator(law, target), set()

    @settings(max_examples=25)
    @given(st.tuples(*[st.sampled_from(FAMILIES[family][1])] * len(law.parameters)))
    def agrees(values):
        if target == "matlab" and family.startswith("negative"):
            values = [0.99 * value for value in values]  # Doubles cannot tell the sign at an edge.
        exact, found = exact_tail(family, *values), tail_or_refusal(module, values)
        assert (found is None) == (exact is None)
        assert exact is None or found == pytest.approx(float(exact), rel=1e-10, abs=1e-15)
        verdicts.add(exact is None)

    agrees()
    assert verdicts == {True, False}


@pytest.mark.parametrize("target", ["numpy", "mpmath", "lambdify"])
def test_an_emitted_file_refuses_by_itself(target):
    module = {}
    exec(aoi.emit(law_of("negative density"), target=target), module)
    assert_close(module["ccdf"](1, a=1), np.exp(-1), 1e-10)
    with pytest.raises(ValueError, match="distribution"):
        module["ccdf"](1, a=3)


def test_one_bad_value_in_an_array_is_refused():
    with pytest.raises(ValueError, match="below zero"):
        law_of("negative density").numeric().ccdf(1, a=[0.5, 3])


@pytest.mark.parametrize("verb", ["derive", "table", "plot --out a.pdf", "emit", "report"])
def test_a_transform_that_is_no_distribution(cli, tmp_path, verb):
    status, out, err = cli(*verb.split(), "--lst", "3/(s+1) - 4/(s+2)")
    assert (status, out) == (2, "") and "below zero" in err and not list(tmp_path.iterdir())


def test_verify_reports_it_as_a_failed_claim(cli):
    for model in ([], ["preemptive", "lam=1", "mu=2", "--messages=2000"]):
        status, out, _ = cli("verify", *model, "--lst", "3/(s+1) - 4/(s+2)")
        assert status == 1 and "DISAGREES" in out
