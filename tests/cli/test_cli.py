"""The command line: bad input, limits and faults."""

import os
import resource
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from support import EXAMPLES, aoi_process

import aoi_symbolic as aoi

SOURCES = EXAMPLES / "sources.toml"
W = "window imax=2 lam=1 mu=1"


def test_help_needs_no_sympy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "aoi_symbolic", "derive", "--help"],
        capture_output=True,
        text=True,
    )
    assert "--format" in done.stdout and "click" in done.stderr and "sympy" not in done.stderr


def test_version(cli):
    assert aoi.__version__ in cli("--version").out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("derive window imax=0", "imax must be an integer"),
        ("derive window imax=2.5", "imax must be an integer"),
        ("derive window imax=2 lam=-1", "lam must be positive"),
        ("derive window imax=2 mu=nan", "not a finite number"),
        ("derive window", "imax"),
        ("derive", "name a model"),
        ("derive windw imax=2", "did you mean 'window'"),
        ("derive window imx=2", "did you mean 'imax'"),
        ("derive window imax = 2", "key=value"),
        ("derive window imax=2 lam=1 λ=2", "twice"),
        ("derive window imax=1..3", "aoi table"),
        ("derive window imax=2 lam=1,2", "aoi table"),
        ("derive missing.toml", "no such file"),
        ("derve window", "did you mean 'derive'"),
        (f"derive {W} --law peak", "did you mean 'peak_age'"),
        (f"derive {W} --show maen", "did you mean 'mean'"),
        (f"derive {W} --show iccdf:2", "probability"),
        (f"derive {W} --show ccdf:1e30", "too small to print"),
        (f"derive {W} --format tex", "did you mean"),
        (f"derive {W} --fromat latex", "--format"),
        (f"derive {W} --width 3pt", "width"),
        (f"derive {W} --lst 1", "one of the two"),
        ("derive window imax=2 --show iccdf:0.1", "needs a number"),
        (f"emit {W} --target fortran", "unknown target"),
        (f"emit {W} --target c --out age.py", "ends in .c"),
        (f"emit {W} --templates nowhere", "not a folder with a template"),
        ("table window imx=1..3", "did you mean 'imax'"),
        ("table window imax=2 lamb=1,2", "did you mean 'lam'"),
        ("table window imax=3..1", "low end first"),
        ("table window imax=1,,2", "empty entry"),
        ("table window imax=2 lam=0.1..1:0.1", "number of points"),
        (f"table {W} --jobs 0", "--jobs"),
        (f"plot {W}", "--out"),
        (f"plot {W} --out a.jpg", ".pdf, .svg or .png"),
        (f"plot {W} --out a.pdf --show mean", "give one a range"),
        (f"plot {W} --out a.pdf --show mean,pdf", "one of these kinds"),
        ("plot window imax=2 --out a.pdf", "needs a number"),
        ("solve window imax=2 mu=1 --for lam", "one goal"),
        ("solve window imax=2 mu=1 --for lam --where mean", "cannot read the constraint"),
        ("solve window imax=2 mu=1 --for nu --minimize mean", "unknown parameter"),
        ("solve window imax=2 --for lam --minimize mean", "mu=1"),
        (f"solve {W} --for lam --minimize mean", "leave its value out"),
        (f"verify {W} --seed -1", "seed"),
    ],
)
def test_bad_input_names_its_cause(cli, tmp_path, command, message):
    status, out, err = cli(*command.split())
    assert (status, out) == (2, "") and message in err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "limit"),
    [
        ("derive window imax=1000000", "size"),
        ("derive window imax=2 lam=9**9**9", "exponent"),
        ("derive window imax=2 lam=1e999999999", "digits"),
        ("derive window imax=2 lam=(a+b+c+d+e)**900", "terms"),
        ("derive window imax=2 lam=" + "(" * 10_000 + "1" + ")" * 10_000, "nesting"),
        ("table window imax=1..1000000000", "cells"),
        ("table window imax=1..1000", "size"),
        ("table window imax=2 lam=1..1000 mu=1..1000", "cells"),
        ("derive tandem imax1=200 imax2=200", "states"),
        ("derive gossip nodes=200 --law interdelivery", "phases"),
        (f"derive {SOURCES} N=30 mu=1 --observe max(m[1..N]) --show mean", "phases"),
        ("derive line hops=7 --law peak_age --show mean", "product"),
        (f"derive {W} --show moment:100000", "moment"),
        (f"derive {W} --digits 1000000", "precision"),
        (f"verify {W} --messages 1e12", "messages"),
        (f"table {W} --jobs 100000", "jobs"),
    ],
    ids=lambda text: text[:50],
)
def test_limits_are_named(cli, command, limit):
    status, _, err = cli(*command.split())
    assert status == 2 and f"limit '{limit}'" in err and f"AOI_LIMIT_{limit.upper()}" in err


def test_a_limit_can_be_changed(cli, tmp_path):
    (tmp_path / "big.toml").write_text("#" * 3_000_000)
    assert "file_bytes" in cli("derive", "big.toml").err
    aoi.set_limits(file_bytes=4_000_000)
    assert "'ages' is missing" in cli("derive", "big.toml").err


@pytest.mark.slow
def test_a_full_disk_leaves_earlier_files_whole(tmp_path):
    for name in ("age.c", "age.h"):
        (tmp_path / name).write_text("earlier")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    done = aoi_process("emit", *W.split(), "--out", tmp_path / "age.c", preexec_fn=small_disk)
    assert done.returncode == 2 and "cannot write" in done.stderr and done.stderr.count("\n") == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"] * 2


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output():
    with open("/dev/full", "w") as full:
        done = aoi_process("models", stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2 and "no space" in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.parametrize("verb", ["derive", "emit", "report", "table", "plot"])
def test_a_folder_that_cannot_be_written(cli, tmp_path, verb):
    (tmp_path / "file").write_text("earlier")
    status, _, err = cli(verb, *W.split(), "--out", "file/inside.pdf")
    assert status == 2 and "cannot write" in err
    assert (tmp_path / "file").read_text() == "earlier"


@pytest.mark.slow
def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    done = aoi_process("derive", *W.split(), stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.returncode == 141 and done.stderr.count("\n") == 1


def read_until(screen, word):
    """What a terminal shows up to `word`. The deadline turns a hang into a failure."""
    shown, deadline = b"", time.monotonic() + 120
    while word not in shown:
        assert time.monotonic() < deadline, shown[-500:]
        if select.select([screen], [], [], 1)[0]:
            shown += os.read(screen, 4096)
    return shown


@pytest.mark.slow
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_terminal_shows_progress_and_ctrl_c_ends_cleanly(tmp_path, jobs):
    (tmp_path / "a.csv").write_text("earlier")
    screen, terminal = os.openpty()
    words = ["table", "window", "imax=90..200", "lam=2/3", "mu=1", "--out", "a.csv", "--jobs", jobs]
    process = subprocess.Popen(
        [sys.executable, "-m", "aoi_symbolic", *words],
        cwd=tmp_path,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    os.close(terminal)
    try:
        shown = read_until(screen, b"/111")  # The number of cells.
        os.killpg(process.pid, signal.SIGINT)
        shown += read_until(screen, b"interrupted")
        assert process.wait(120) == 130
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        os.close(screen)
    assert b"Traceback" not in shown
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.slow
def test_a_terminal_names_a_quicker_request():
    screen, terminal = os.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "aoi_symbolic", "derive", "window", "imax=90"],
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "200"},
        start_new_session=True,
    )
    os.close(terminal)
    try:
        shown = read_until(screen, b"--show pdf:2")
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        os.close(screen)
    assert b"give numbers for lam, mu" in shown


def test_a_huge_model_shows_people_only_the_digits_of_its_mean(cli):
    status, out, _ = cli(
        "derive", "gossip", "nodes=180", "lam=1", "mu=1", "--law", "peak_age", "--show", "mean"
    )
    assert status == 0 and out.startswith("mean ≈ ") and len(out) < 40


INTERRUPTS = """
import gc, signal
from aoi_symbolic.models import window

def interrupt(*_):
    raised.append(True)
    raise KeyboardInterrupt

def work(attempt):  # In Python 3.13.0, an interrupt at a loop's jump escapes a try around it.
    while len(raised) <= attempt:
        window(14, lam=2, mu=3).age

window(14, lam=2, mu=3).age.mean()  # Python itself may drop an interrupt during an import,
gc.disable()  # or in a collection.
signal.signal(signal.SIGALRM, interrupt)
raised, caught = [], 0
for attempt in range(400):
    try:
        signal.setitimer(signal.ITIMER_REAL, 1e-4 + 2.5e-5 * attempt)
        work(attempt)
    except KeyboardInterrupt:
        caught += 1
print(caught)
"""


@pytest.mark.slow
def test_no_interrupt_is_lost_in_a_derivation():
    done = subprocess.run([sys.executable, "-c", INTERRUPTS], capture_output=True, timeout=120)
    assert int(done.stdout) == 400, done.stderr
