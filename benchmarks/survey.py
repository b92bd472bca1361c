"""Every command on every catalogue model and gallery file, at its usual size and at ten times that.

It lists the requests that fail or take over one baseline, and needs about half an hour. Words
that follow the program's name select the requests that contain all of them.

python benchmarks/survey.py [WORD ...]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from commands import ROOT, run
from derivation import in_fresh_process, time_baseline

import aoi_symbolic as aoi

# Each model has its sizes, its other values, and last the rate that is swept or sought.
MODELS = [
    ("window", {"imax": 3}, "mu=1 lam=2"),
    ("fcfs", {"capacity": 3}, "mu=1 lam=3/4"),
    ("fcfs", {"capacity": 3}, "service=det(1) lam=3/4"),
    ("fcfs capacity=inf", {}, "mu=1 lam=1/2"),
    ("fcfs capacity=inf", {}, "service=det(1) lam=1/2"),
    ("fcfs capacity=inf", {}, "service=uniform(0,2) other=1/4 lam=1/4"),
    ("gossip", {"nodes": 5}, "mu=1 lam=1"),
    ("gossip topology=complete", {"nodes": 5}, "mu=1 lam=1"),
    ("line", {"hops": 3}, "mu=1 lam=1/2"),
    ("multisource", {}, "mu=1 other=1/2 lam=1"),
    ("parallel", {"servers": 3}, "mu=1 lam=2"),
    ("preemptive", {"service_stages": 3}, "mu=1 lam=1/2"),
    ("preemptive", {}, "service=gamma(5/2,3) lam=1"),
    ("replace", {"service_stages": 2}, "mu=1 lam=2"),
    ("tandem", {"imax1": 2, "imax2": 2}, "mu1=1 mu2=2 lam=2"),
    ("zero_wait", {}, "mu=1"),
    ("aloha", {"users": 5}, "p=1/10"),
    ("geo_fcfs", {"capacity": 3}, "m=1/2 p=1/3"),
    ("geo_preemptive", {}, "m=1/2 p=1/3"),
    ("round_robin", {"users": 4}, "m=1/2"),
    ("blocking.toml", {}, "mu=1 lam=2"),
    ("buffered_aloha.toml", {}, "p=1/2 q=1/4"),
    ("channel.toml", {}, "mu1=2 mu2=1/10 alpha=1 beta=1 lam=1"),
    ("deadline.toml", {}, "lam=1 mu=1 D=1"),
    ("fading_link.toml", {}, "service=det(1) a=1/2 b=1 lam=1"),
    ("harvesting_thresholds.toml", {"B": 1}, "eta=1 tau=1"),
    ("incorrect_information.toml", {}, "a=1/2 mu=1"),
    ("links.toml", {"N": 2}, "H=1 R=2"),
    ("priorities.toml", {}, "lam2=1 mu=2 lam1=1"),
    ("retransmission.toml", {"A": 3}, "mu=2 p=3/5 lam=1"),
    ("self_preemption.toml", {}, "service=det(1) lam2=1/2 lam1=1/2"),
    ("sensor.toml", {"B": 2}, "mu=2 eta=1 lam=1"),
    ("series.toml", {"K1": 2, "K2": 2}, "mu=2 lam=1"),
    ("sleeping_sender.toml", {}, "service=det(1) sleep=uniform(0,1) p=3/4"),
    ("slotted_channel.toml", {}, "m1=9/10 m2=1/10 a=1/10 b=1/2"),
    ("slotted_incorrect.toml", {"H": 2}, "a=1/5 m=7/10"),
    ("slotted_threshold.toml", {"H": 3}, "m=1/2"),
    ("sources.toml", {"N": 2}, "mu=1 lam=1"),
    ("timeout.toml", {}, "service=uniform(0,2) T=3/2"),
    ("two_paths.toml", {}, "lam=1 mu1=2 mu2=1/2 p=1/2"),
    ("unreliable.toml", {}, "mu=2 alpha=1/10 beta=1/2 lam=1"),
    ("update_or_wait.toml", {}, "mu=1 tau=1"),
    ("window.toml", {"I": 3}, "mu=1 lam=2"),
]
COMMANDS = [
    "derive {model} {key}={value}",
    "derive {model} {key}={value} --show mean,variance,ccdf:5,iccdf:1e-3",
    "derive {model} {key}={value} --law peak_age --show mean,iccdf:1e-3",
    "table {model} {key}={value}/4,{value}/2,{value} --show mean,iccdf:1e-3",
    "plot {model} {key}={value} --show ccdf --out ccdf.png",
    "solve {model} --for {key} --minimize mean",
    "solve {model} --for {key} --minimize iccdf:1e-3",
    "emit {model} {key}={value}",
    "verify {model} {key}={value}",
    "report {model} {key}={value} --out report",
]
POLICIES = [
    "broadcast.toml m1=0.9 m2=0.5 --minimize mean",
    "send_or_wait.toml m=1/2 --minimize mean+10*rate(send)",
    "slotted_harvesting.toml e=0.3 m=0.8 --minimize mean",
    "slotted_harvesting.toml B=30 e=0.3 m=0.8 --minimize mean",
]
PATIENCE = 4
"""A request is ended after so many baselines."""


def requests():
    for name, sizes, values in MODELS:
        *fixed, last = values.split()
        key, value = last.split("=")
        for times in (1, 10) if sizes else (1,):
            model = " ".join([name, *(f"{k}={times * n}" for k, n in sizes.items()), *fixed])
            yield from (command.format(model=model, key=key, value=value) for command in COMMANDS)
    yield from (f"solve {request} --for policy" for request in POLICIES)


def main(words):
    baseline = in_fresh_process(time_baseline, 3, aoi.lam, aoi.mu)
    print(f"Plain SymPy, symbolic imax = 3: {baseline:.1f} s\n")
    print("| request | baselines | outcome |\n|---|---|---|")
    chosen = [request for request in requests() if all(word in request for word in words)]
    with TemporaryDirectory() as folder:
        for file in (ROOT / "examples").glob("*.toml"):
            (Path(folder) / file.name).symlink_to(file)
        for request in chosen:
            done = run(request, folder, PATIENCE * baseline)
            if done.status > 1 or done.seconds > baseline:
                outcome = done.message[-200:].replace("\n", " ") if done.status else ""
                print(f"| `{request}` | {done.seconds / baseline:.2f} | {outcome} |", flush=True)
    print(f"\n{len(chosen)} requests were run.")


if __name__ == "__main__":
    main(sys.argv[1:])
