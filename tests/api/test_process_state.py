"""No call changes a setting that other threads share, not even for a moment."""

import logging
import sys
import threading

import mpmath
import pytest

import aoi_symbolic as aoi
from aoi_symbolic import progress

ROOTS = {"service_stages": 3, "lam": 1, "mu": 1}
CALLS = {
    "rounded formula": lambda: aoi.derive("preemptive", ROOTS, show="pdf,ccdf:1", digits=30),
    "long numbers": lambda: aoi.derive("preemptive", lam=f"1/{'7' * 5000}", format="latex"),
    "verify": lambda: aoi.verify("preemptive", ROOTS, law="age", messages=5000),
    "evalf": lambda: aoi.models.preemptive(**ROOTS).age.pdf(1).evalf(50),
    "mpmath evaluator": lambda: aoi.models.window(2).age.numeric("mpmath").pdf(1, 2, 3),
}


@pytest.mark.parametrize("name", CALLS)
def test_precision_and_the_limit_on_digits_are_never_set(monkeypatch, name):
    kind, changes = type(mpmath.mp), []

    def watched(setting):
        def record(context, value):
            changes.extend([value] if context is mpmath.mp else [])
            setting.fset(context, value)

        return property(setting.fget, record)

    for setting in ("prec", "dps"):
        monkeypatch.setattr(kind, setting, watched(getattr(kind, setting)), raising=False)
    monkeypatch.setattr(sys, "set_int_max_str_digits", changes.append)
    assert CALLS[name]() and changes == []
    with mpmath.workdps(20):
        assert changes


def test_a_figure_leaves_the_log_of_fonts_as_it_was(tmp_path):
    logging.getLogger("fontTools").setLevel(logging.WARNING)
    aoi.plot("preemptive", lam=1, mu=1, out=tmp_path / "a.pdf")
    assert logging.getLogger("fontTools").level == logging.WARNING


def test_progress_shows_only_the_work_of_its_own_thread():
    def elsewhere():
        with progress.stage("theirs"):
            seen.extend(stages.values())

    seen = []
    with progress.following() as stages, progress.stage("ours"):
        thread = threading.Thread(target=elsewhere)
        thread.start()
        thread.join()
    assert seen == [progress.Stage("ours")]
