import gc
import os
from typing import NamedTuple

import hypothesis
import pytest
from support import is_installed

from aoi_symbolic.cli.main import main
from aoi_symbolic.output.report import document

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")

gc.set_threshold(50_000, 20, 100)  # The usual one spends a twentieth of the time on SymPy's cache.

# The longest files start first, so that no process is left to run one of them alone at the end.
LONG_FILES = [
    "report",
    "reference",
    "notebooks",
    "verify",
    "docs",
    "phase_type",
    "every_size",
    "evaluators",
    "latex",
    "threads",
    "exports",
    "fuzz",
    "emit",
    "faults",
]


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.stem.removeprefix("test_") not in LONG_FILES)


def pytest_runtest_setup(item):
    """A test that lacks a program skips on a user's machine, and never in CI."""
    needed = (name for mark in item.iter_markers("needs") for name in mark.args)
    if not os.environ.get("CI") and (
        missing := [name for name in needed if not is_installed(name)]
    ):
        pytest.skip(f"no {missing}")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `aoi` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        with pytest.raises(SystemExit) as ending:
            main([os.fspath(word) for word in words])
        return Outcome(ending.value.code, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def own_environment():
    """`set_limits` writes to the environment."""
    before = dict(os.environ)
    yield
    for name in [name for name in os.environ if name.startswith("AOI_") and name not in before]:
        del os.environ[name]


_FIGURES = {}


@pytest.fixture
def shared_figures(monkeypatch):
    """For tests of a report's text. Its figures take most of its time, so they are drawn once."""
    drawn = document._figures

    def figures(*arguments):
        if not _FIGURES:
            _FIGURES.update(drawn(*arguments))
        return _FIGURES

    monkeypatch.setattr(document, "_figures", figures)
