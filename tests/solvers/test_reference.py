"""The exact laws, and every evaluator, against an independent derivation in ball arithmetic."""

from functools import cache

import pytest
import support
import sympy as sp
from support import (
    REFERENCE,
    TARGET_MARKS,
    assert_close,
    law_of_row,
    promised,
    row_id,
    with_target_kinds,
)


@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE, ids=row_id)
def test_exact_law(row):
    law = law_of_row(row)
    assert_close(law.mean(), row["mean"], 1e-18)
    assert_close(law.moment(2), row["second_moment"], 1e-18)
    for x, values in row["at"].items():
        for kind, expected in values.items():
            exact = getattr(law, kind)(x)
            assert not exact.has(sp.Float, sp.I)
            assert_close(exact, expected, 1e-18)


@cache
def shared_law(model, arguments, law):
    """One law for all targets, so that it is derived and tabulated once."""
    return law_of_row({"model": model, "arguments": dict(arguments), "law": law})


@cache
def free_evaluator(model, shape, law, target):
    return support.evaluator(shared_law(model, shape, law), target)


def is_quick(row, target):
    """The lambdify target writes out the whole formula, which is long for these."""
    is_long = row["model"] == "tandem" or row["arguments"].get("imax") == 20
    return row["arguments"].get("imax") != 50 and not (is_long and target == "lambdify")


def shape_of(row):
    """The arguments that are no rates."""
    arguments = row["arguments"].items()
    return tuple(item for item in arguments if not item[0].startswith(("lam", "mu", "other")))


def rows_and_targets(rows, *choice):
    pairs = with_target_kinds(rows, *choice)
    cases = [pytest.param(r, t, marks=TARGET_MARKS[t], id=f"{row_id(r)}-{t}") for r, t in pairs]
    return pytest.mark.parametrize(("row", "target"), cases)


@pytest.mark.slow
@rows_and_targets(REFERENCE, lambda row: (row["model"], shape_of(row), row["law"]), is_quick)
def test_evaluator_with_free_rates(row, target):
    shape = shape_of(row)
    rates = {k: float(sp.Rational(v)) for k, v in row["arguments"].items() if k not in dict(shape)}
    evaluator = free_evaluator(row["model"], shape, row["law"], target)
    assert_close(evaluator.mean(**rates), row["mean"], promised(target, 1e-13))
    for x, values in row["at"].items():
        for kind, expected in values.items():
            if float(expected) > 1e-300:
                assert_close(
                    getattr(evaluator, kind)(float(x), **rates), expected, promised(target, 1e-12)
                )


@pytest.mark.slow
@rows_and_targets([row for row in REFERENCE if row["law"] == "age"])
def test_evaluator_with_fixed_rates(row, target):
    law = shared_law(row["model"], tuple(row["arguments"].items()), row["law"])
    evaluator = support.evaluator(law, target)
    for x, values in row["at"].items():
        for kind, expected in values.items():
            if float(expected) > 1e-300:
                assert_close(getattr(evaluator, kind)(float(x)), expected, promised(target, 1e-12))
