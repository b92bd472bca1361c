"""The time to a checked formula in a size, against plain SymPy. Each runs in a fresh process.

python benchmarks/every_size.py
"""

import time
from pathlib import Path

from derivation import in_fresh_process, time_baseline

import aoi_symbolic as aoi

SENSOR, LINKS, SOURCES, THRESHOLD = (
    Path(__file__).parent.parent / f"examples/{name}.toml"
    for name in ("sensor", "links", "sources", "slotted_threshold")
)
OPTIONS = ("law", "show", "observe")
CASES = [
    ("fcfs", "capacity", {}),
    ("fcfs", "capacity", {"law": "peak_age"}),
    ("fcfs", "capacity", {"show": "variance"}),
    ("parallel", "servers", {}),
    ("line", "hops", {"mu": "mu"}),
    (SENSOR, "B", {}),
    ("geo_fcfs", "capacity", {}),
    ("window", "imax", {"law": "interdelivery"}),
    (LINKS, "N", {}),
    (LINKS, "N", {"observe": "sum(m[1..N])"}),
    *((SOURCES, "N", {"show": show}) for show in ("mean", "variance", "covariance(m1,m2)")),
    *(("line", "hops", {"show": show}) for show in ("mean", "variance", "lst")),
    ("line", "hops", {"law": "version_age"}),
    ("line", "hops", {"show": "lst", "mu": "mu"}),
    ("round_robin", "users", {"show": "pgf"}),
    (THRESHOLD, "H", {"show": "pgf"}),
    ("preemptive", "service_stages", {}),
    ("aloha", "users", {"p": "1/K"}),
    ("window", "imax", {}),
]


def measured(model, size, options):
    start = time.perf_counter()
    try:
        found = aoi.every_size(model, size, **options)
        sizes = f"{found.fitted[0]} to {found.fitted[-1]} | {found.checked[-1]}"
    except aoi.NoSolution:
        sizes = "no formula | "
    return sizes, time.perf_counter() - start


def main():
    baseline = in_fresh_process(time_baseline, 3, aoi.lam, aoi.mu)
    print(f"Plain SymPy, symbolic imax = 3: {baseline:.1f} s\n")
    print("| `derive` | fitted at | last check at | baselines |\n" + "|---" * 4 + "|")
    for model, size, options in CASES:
        sizes, seconds = in_fresh_process(measured, model, size, options)
        words = [Path(model).name, f"{size}=K"]
        for key, value in ({"show": "mean"} | options).items():
            words.append(f"--{key} {value}" if key in OPTIONS else f"{key}={value}")
        print(f"| `{' '.join(words)}` | {sizes} | {seconds / baseline:.2f} |", flush=True)


if __name__ == "__main__":
    main()
