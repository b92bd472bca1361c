"""Whole commands, as a user runs them: ordinary requests, and requests that are refused.

python benchmarks/commands.py
"""

import os
import shlex
import subprocess
import sys
import threading
import time
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

from derivation import in_fresh_process, time_baseline

import aoi_symbolic as aoi

ROOT = Path(__file__).parents[1]
GREATEST = 'derive examples/sources.toml N={} lam=1 mu=1 --observe "max(m[1..N])" --show mean'
ANSWERED = {
    'solve preemptive "service=gamma(5/2,3)" --for lam --minimize iccdf:1e-3': 0.3,
    "solve M/D/1 mu=1 --for lam --minimize iccdf:1e-3": 0.3,
    "solve window imax=20 mu=1 --for lam --minimize iccdf:1e-3": 0.2,
    "solve aloha users=10 --for p --minimize iccdf:0.01": 0.2,
    "derive window imax=200 lam=1e6 mu=1 --show ccdf:10": 0.5,
    'emit fcfs capacity=inf lam=1/20 "service=det(1)" --law delivery_age': 0.3,
    'emit fcfs capacity=inf lam=1/1000 "service=det(1)" --law delivery_age': 0.3,
    "emit tandem imax1=4 imax2=4": 0.3,
    "derive gossip nodes=500 lam=1 mu=1 version_rate=1 --law version_age --show iccdf:1e-3": 0.3,
    GREATEST.format(10): 0.3,
    GREATEST.format(30): None,
    "derive gossip nodes=20 topology=complete lam=1 mu=1 --law peak_age --show mean": 0.3,
    "derive examples/buffered_aloha.toml": 0.5,
    "derive geo_fcfs capacity=K --show variance": 0.5,
    "derive window imax=30 --format sympy": 0.4,
    "derive window imax=50 --format sympy": None,
}
REFUSED = {
    "derive line hops=6 --law peak_age --show mean": 0.15,
    'derive examples/sources.toml N=30 mu=1 --observe "max(m[1..N])" --show mean': 0.15,
    "derive gossip nodes=200 lam=1 mu=1 --law interdelivery --show mean": 0.15,
    "derive tandem imax1=200 imax2=200": 0.15,
    "derive M/G/1/12 --show mean": 0.15,
}


class Run(NamedTuple):
    seconds: float
    mebibytes: float
    status: int
    message: str


def run(command, folder=ROOT, patience=3600.0):
    """Run `aoi` in a process of its own, and end it after `patience` seconds."""
    words = [sys.executable, "-m", "aoi_symbolic", *shlex.split(command)]
    with TemporaryFile("w+") as messages:
        start = time.perf_counter()
        process = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=messages)
        alarm = threading.Timer(patience, process.terminate)
        alarm.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        alarm.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        messages.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, process.returncode, messages.read().strip())


def main():
    baseline = in_fresh_process(time_baseline, 3, aoi.lam, aoi.mu)
    print(f"Plain SymPy, symbolic imax = 3: {baseline:.1f} s")
    for heading, targets, status in ("answered", ANSWERED, 0), ("refused", REFUSED, 2):
        print(f"\n| {heading} | baselines | target | MiB |\n|---|---|---|---|")
        for command, target in targets.items():
            done = run(command)
            if done.status != status:
                sys.exit(f"`aoi {command}` ended with the status {done.status}: {done.message}")
            figures = f"{done.seconds / baseline:.2f} | {target or 'none'} | {done.mebibytes:.0f}"
            print(f"| `{command}` | {figures} |", flush=True)


if __name__ == "__main__":
    main()
