"""Optimal policies: the time and the memory until the value and the lower bound agree.

python benchmarks/policies.py
"""

import resource
import time
import warnings
from pathlib import Path

from derivation import in_fresh_process, time_baseline

import aoi_symbolic as aoi

EXAMPLES = Path(__file__).parents[1] / "examples"
THREE = {"N": 3, "m1": 0.9, "m2": 0.7, "m3": 0.5}
CASES = [
    ("send_or_wait", {"m": "1/2"}, "mean + 10*rate(send)", None, "0.3"),
    ("send_or_wait", {"m": "1/2"}, "mean", "rate(send) <= 0.3", "0.3"),
    ("broadcast", {"m1": 0.9, "m2": 0.5}, "mean", None, "0.3"),
    ("slotted_harvesting", {"e": 0.3, "m": 0.8}, "mean", None, "0.3"),
    ("broadcast", THREE, "mean", None, "3, and 2 GiB"),
    ("broadcast", THREE, "mean", "rate(send1) <= 0.2", "none"),
    ("broadcast", {**THREE, "N": 4, "m4": 0.3}, "mean", None, "none"),
    ("broadcast", {"N": 8, "m": 0.5}, "mean", None, "none"),
]


def measured(name, values, objective, budget):
    solve, start = aoi.solve, time.perf_counter()
    warnings.simplefilter("ignore", aoi.AoiWarning)
    try:
        best = solve(
            EXAMPLES / f"{name}.toml", values, vary="policy", minimize=objective, where=budget
        )
        gap = f"{(best.reached - best.bound) / best.reached:.0e}"
    except aoi.AoiError:
        gap = "refused"
    seconds = time.perf_counter() - start
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, gap


def main():
    baseline = in_fresh_process(time_baseline, 3, aoi.lam, aoi.mu)
    print(f"Plain SymPy, symbolic imax = 3: {baseline:.1f} s\n")
    print("| model | goal | relative gap | baselines | MiB | target |\n|---|---|---|---|---|---|")
    for name, values, objective, budget, target in CASES:
        seconds, mebibytes, gap = in_fresh_process(measured, name, values, objective, budget)
        words = " ".join([f"{name}.toml", *(f"{key}={value}" for key, value in values.items())])
        goal = f"`{objective}`" + (f" with `{budget}`" if budget else "")
        cells = f"`{words}`", goal, gap, f"{seconds / baseline:.2f}", f"{mebibytes:.0f}", target
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
