"""Queues with general times: a mean, a figure and an evaluator, each in a fresh process.

python benchmarks/general_times.py
"""

import json
import time
from fractions import Fraction
from pathlib import Path

import numpy as np
from derivation import LAWS, in_fresh_process, time_baseline

import aoi_symbolic as aoi
from aoi_symbolic.api.access import core_of

ROWS = json.loads((Path(__file__).parents[1] / "tests/data/reference-general.json").read_text())
QUEUES = list({(row["model"], *row["arguments"].items()): None for row in ROWS})
SHARED = {"capacity": "inf", "lam": "1/4", "other": "1/2", "other_service": "gamma(5/2,3)"}
QUEUES += [("fcfs", *SHARED.items(), ("service", own)) for own in ("gamma(5/2,3)", "det(1)")]


def seconds_of(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def time_queue(name, *arguments):
    """The slowest of the four laws, for a mean and for a tail; then the evaluator of the age."""
    values, derive, plot, emit = dict(arguments), aoi.derive, aoi.plot, aoi.emit
    means = [seconds_of(lambda law=law: derive(name, values, law=law, show="mean")) for law in LAWS]
    tails = [seconds_of(lambda law=law: plot(name, values, law=law, show="ccdf")) for law in LAWS]
    age = getattr(aoi.models, name)(**values).age
    emitting, source = seconds_of(lambda: emit(age))
    return max(t for t, _ in means), max(t for t, _ in tails), emitting, worst_error(age, source)


def worst_error(law, source):
    """Of the emitted module against 20 digits, at random points down to a tail of 1e-30."""
    module, form, worst = {}, core_of(law).distribution, 0.0
    exec(source, module)
    for x in module["iccdf"](10 ** -(30 * np.random.default_rng(0).random(12) ** 3)):
        for curve in ("pdf", "cdf", "ccdf"):
            if exact := float(form.value(curve, Fraction(x), 20)):
                worst = max(worst, abs(module[curve](x) / exact - 1))
    return worst


def main():
    baseline = in_fresh_process(time_baseline, 3, aoi.lam, aoi.mu)
    print(f"Plain SymPy, symbolic imax = 3: {baseline:.1f} s\n")
    print("| queue | a mean | a figure of the CCDF | `emit` | its worst error |")
    print("|---" * 5 + "|")
    for name, *arguments in QUEUES:
        *seconds, error = in_fresh_process(time_queue, name, *arguments)
        words = " ".join([name, *(f"{key}={value}".replace(" ", "") for key, value in arguments)])
        ratios = " | ".join(f"{each / baseline:.3f}" for each in seconds)
        print(f"| `{words}` | {ratios} | {error:.0e} |", flush=True)


if __name__ == "__main__":
    main()
