"""The notebooks run, and still show the same formulas, numbers and curves."""

import re

import nbformat
import pytest
from refresh import executed
from support import ROOT, needs_cc

LONG_DECIMAL = re.compile(r"\d\.\d{13,}")


def contents(cell):
    """All that a cell shows. A picture counts by its curves, and a float by 12 of its digits."""
    found = []
    for output in cell.get("outputs", []):
        data = dict(output.get("data") or {"stream": output["text"]})
        if data.pop("image/png", None):
            assert " points (" in data["text/x-curves"]
        for kind, text in sorted(data.items()):
            found.append((kind, LONG_DECIMAL.sub(lambda m: f"{float(m[0]):.12g}", text)))
    return found


@needs_cc
@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem)
def test_notebook(path):
    stored = nbformat.read(path, as_version=4)
    for before, after in zip(stored.cells, executed(path).cells, strict=True):
        assert contents(before) == contents(after), before.source
