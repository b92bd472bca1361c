"""Signals, a lack of memory, files that must survive, and habits on the command line."""

import errno
import os
import resource
import runpy
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import EXAMPLES, aoi_process, needs_cc

import aoi_symbolic as aoi
from aoi_symbolic.cli import pool

pytestmark = pytest.mark.usefixtures("shared_figures")

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, or limits memory")
BLOCKING = (EXAMPLES / "blocking.toml").read_text()
RATES = ["lam=1", "mu=1"]


@pytest.mark.parametrize("spelling", ["m.pdf", "./m.pdf", "link.pdf", "hard.pdf"])
@pytest.mark.parametrize(
    "verb", ["derive", "table", "emit", "plot", "verify", "solve --for a --minimize mean"]
)
def test_no_output_replaces_its_model(cli, tmp_path, verb, spelling):
    (tmp_path / "m.pdf").write_text(BLOCKING)
    (tmp_path / "link.pdf").symlink_to("m.pdf")
    (tmp_path / "hard.pdf").hardlink_to(tmp_path / "m.pdf")
    status, _, err = cli(*verb.split(), "m.pdf", *RATES, "--out", spelling)
    assert status == 2 and "replace the input" in err
    assert (tmp_path / "m.pdf").read_text() == BLOCKING


@pytest.mark.slow
def test_nor_does_a_file_beside_the_output(cli, tmp_path):
    for name in ("age.h", "report.tex"):
        (tmp_path / name).write_text(BLOCKING)
    (tmp_path / "table.tex.j2").write_text("mine")
    assert "the input" in cli("emit", "age.h", "--out", "age.c").err
    assert "the input" in cli("report", "report.tex", *RATES, "--out", ".", "--no-pdf").err
    assert "the input" in cli("table", "replace", "--templates", ".", "--out", "table.tex.j2").err
    with pytest.raises(aoi.AoiError, match="the input"):
        aoi.emit(aoi.load("age.h").age, out="age.h")
    assert sorted(path.read_text() for path in tmp_path.iterdir()) == [BLOCKING, BLOCKING, "mine"]


@pytest.mark.slow
@on_linux
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_standard_output_by_its_name_is_appended_to(tmp_path, name):
    log = tmp_path / "log.txt"
    log.write_text("earlier\n")
    with log.open("a") as file:
        aoi_process("derive", "preemptive", *RATES, "--out", name, stdout=file, check=True)
    assert log.read_text() == "earlier\npdf(x) = x*exp(-x)\n"


@pytest.mark.parametrize("verb", ["derive", "table", "emit", "plot", "verify"])
def test_a_folder_is_never_made_a_file(cli, tmp_path, verb):
    status, _, err = cli(verb, "preemptive", *RATES, "--out", "new.pdf/")
    assert status == 2 and "names a folder" in err and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "start"),
    [
        ("table --out t.csv", "mean\n2\n"),
        ("table --out T.MD", "| mean |"),
        ("table --out t.tex", "% Needs"),
        ("table --format text --out t.csv", "mean\n----"),
        ("derive --out f.tex", "\\begin{align*}"),
        ("derive --out f.json", "{"),
        ("derive --out f.m", "x.*exp(-x)"),
        ("derive --out f.txt", "pdf(x) ="),
        ("emit --out AGE.C", "/*"),
    ],
)
def test_the_suffix_sets_the_format(cli, tmp_path, words, start):
    verb, *options = words.split()
    assert cli(verb, "preemptive", *RATES, *options) == (0, "", "")
    assert (tmp_path / options[-1]).read_text().startswith(start)


def test_options_that_are_given_twice(cli):
    words = ["preemptive", *RATES, "--show", "mean", "--show", "moment:2"]
    assert cli("derive", *words) == (0, "mean = 2\nmoment:2 = 6\n", "")
    words = ["preemptive", "mu=1", "--for", "lam", "--where", "mean<=2", "--where", "mean<=3"]
    status, out, err = cli("solve", *words, "--digits", "3", "--digits", "4")
    assert (status, out[:8]) == (0, "lam = 1\n") and "only the last" in err


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mu", "maß", "速"])
def test_code_is_utf8_on_any_terminal(tmp_path, name):
    words = ["emit", "preemptive", f"mu={name}"]
    with (tmp_path / "age.py").open("w") as file:
        aoi_process(*words, stdout=file, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    module = runpy.run_path(tmp_path / "age.py")
    assert module["mean"](1, **{name: 2}) == 1.5 and "Python 3.11" in module["__doc__"]


@needs_cc
@pytest.mark.parametrize("form", ["{}", "{} -O1", '"{}" -O1'])
def test_a_compiler_with_a_windows_path(tmp_path, monkeypatch, form):
    program = tmp_path / r"C:\msys64\bin\gcc.exe"
    program.write_text(f'#!/bin/sh\nexec {shutil.which("cc")} "$@"\n')
    program.chmod(0o755)
    monkeypatch.setenv("CC", form.format(program))
    assert aoi.Law.from_lst("2/(s + 2)").numeric("c").mean() == 0.5


def test_at_most_61_workers_on_windows(monkeypatch):
    def refuse(jobs, *_):
        raise LookupError(jobs)

    monkeypatch.setattr(pool, "ProcessPoolExecutor", refuse)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(LookupError, match="^61$"), pool.workers(62):
        pass


def in_session(leader):
    """The processes that are running in the session of this one."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, session = path.read_text().rpartition(")")[2].split()[:4]
        except OSError:
            continue
        found += [int(path.parent.name)] if int(session) == leader and state != "Z" else []
    return found


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def start(tmp_path):
    """Starts `aoi` in a session of its own, with its temporary files in `tmp_path`."""
    started = []

    def launch(words, **environment):
        command = [sys.executable, "-m", "aoi_symbolic", *words.split()]
        options = {"env": os.environ | {"TMPDIR": str(tmp_path)} | environment, "cwd": tmp_path}
        started.append(
            subprocess.Popen(
                command, stderr=subprocess.PIPE, text=True, start_new_session=True, **options
            )
        )
        return started[0]

    yield launch
    for process in in_session(started[0].pid):
        os.kill(process, signal.SIGKILL)


@pytest.mark.slow
@on_linux
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=str)
def test_no_worker_outlives_the_command(start, tmp_path, number):
    process = start("table window imax=20..40 --show pdf --jobs 2 --out t.txt")
    wait_until(lambda: len(in_session(process.pid)) >= 5)
    process.send_signal(number)
    message = process.communicate(timeout=120)[1]
    if number == signal.SIGTERM:
        assert (process.returncode, message) == (143, "aoi: terminated.\n")
        assert not in_session(process.pid)
    wait_until(lambda: not in_session(process.pid))
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@on_linux
def test_sigterm_removes_the_folder_of_tex(start, tmp_path, tmp_path_factory):
    tex = tmp_path_factory.mktemp("bin") / "pdflatex"
    tex.write_text("#!/bin/sh\necho > started\nexec sleep 600\n")
    tex.chmod(0o755)
    process = start("report --lst 1/(s+1)", PATH=f"{tex.parent}:{os.environ['PATH']}")
    wait_until(lambda: list(tmp_path.glob("*/started")))
    process.terminate()
    assert process.wait(120) == 143
    assert not in_session(process.pid) and not list(tmp_path.iterdir())


@pytest.mark.slow
@on_linux
@pytest.mark.parametrize("command", ["derive window imax=3", "table window imax=3,4 --jobs 2"])
def test_memory_runs_out_inside_flint(command):
    def small_memory():
        resource.setrlimit(resource.RLIMIT_AS, (600 * 2**20, 600 * 2**20))

    words = [*command.split(), "lam=(a+b+c+d+e+f)**9", "mu=(g+h+i+j+k+l)**9", "--show", "pdf"]
    environment = {"AOI_LIMIT_PRODUCT": "1" + "0" * 17, "OPENBLAS_NUM_THREADS": "1"}
    done = aoi_process(*words, preexec_fn=small_memory, env=os.environ | environment)
    assert (done.returncode, done.stdout) == (2, "") and done.stderr.count("\n") == 1
    assert "out of memory. Use a smaller model" in done.stderr


def test_a_fault_of_our_own_shows_no_traceback(cli, monkeypatch):
    monkeypatch.setattr("aoi_symbolic.api.derive.read_width", None)
    status, _, err = cli("derive", "preemptive")
    assert status == 2 and "TypeError" in err and "AOI_TRACEBACK=1" in err
    monkeypatch.setenv("AOI_TRACEBACK", "1")
    with pytest.raises(TypeError):
        cli("derive", "preemptive")


def test_earlier_files_are_put_back_if_one_cannot_be_replaced(cli, tmp_path, monkeypatch):
    before = {"age.c": "the old source", "age.h": "the old header"}
    for name, text in before.items():
        (tmp_path / name).write_text(text)
    replace, calls = os.replace, []

    def failing_the_second_time(draft, path):
        calls.append(path)
        if len(calls) == 2:
            raise PermissionError(errno.EACCES, "Permission denied")
        replace(draft, path)

    monkeypatch.setattr(os, "replace", failing_the_second_time)
    status, _, err = cli("emit", "preemptive", "--out", "age.c")
    assert status == 2 and "close it" in err and len(calls) == 3
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == before


@pytest.mark.slow
def test_a_closed_pipe_as_windows_reports_it():
    program = """if True:
        import errno, io, sys
        from aoi_symbolic.cli.main import main

        class Closed(io.TextIOWrapper):
            def write(self, text):
                raise OSError(errno.EINVAL, "Invalid argument")

        sys.stdout = Closed(sys.stdout.buffer)
        main(["derive", "preemptive", "--show", "mean"])
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 141 and "closed the pipe" in done.stderr
