"""Models with clocks: symbolic means, and numbers for large queues. Each runs in a fresh process.

python benchmarks/clocks.py
"""

import time
from pathlib import Path

from derivation import in_fresh_process, time_baseline

import aoi_symbolic as aoi

ROOT = Path(__file__).parents[1]
FILES = [
    "tests/data/clocks/finite_queue.toml",
    "tests/data/clocks/periodic_window.toml",
    "examples/self_preemption.toml",
    "examples/sleeping_sender.toml",
    "examples/fading_link.toml",
]
WINDOW = {"imax": 20, "mu": 1, "arrival": "det(1/20)"}
QUEUE = {"capacity": 30, "lam": "9/10", "service": "det(1)"}
CASES = [
    *((file, {}, "mean", 0.2) for file in FILES),
    ("M/G/1/5", {}, "mean", 1),
    ("window", WINDOW, "mean,ccdf:1", 0.5),
    ("window", WINDOW, "mean,iccdf:1e-6", 0.5),
    ("fcfs", QUEUE, "mean,ccdf:20", 0.5),
    ("fcfs", QUEUE, "mean,iccdf:1e-6", 0.5),
]


def seconds_for(model, values, show):
    derive, start = aoi.derive, time.perf_counter()
    derive(ROOT / model if model in FILES else model, values, show=show)
    return time.perf_counter() - start


def main():
    baseline = in_fresh_process(time_baseline, 3, aoi.lam, aoi.mu)
    print(f"Plain SymPy, symbolic imax = 3: {baseline:.1f} s\n")
    print("| model | quantities | baselines | target |\n|---|---|---|---|")
    for model, values, show, target in CASES:
        seconds = in_fresh_process(seconds_for, model, values, show)
        name = Path(model).name if model in FILES else model
        words = " ".join([name, *(f"{key}={value}" for key, value in values.items())])
        print(f"| `{words}` | `{show}` | {seconds / baseline:.3f} | {target} |", flush=True)


if __name__ == "__main__":
    main()
