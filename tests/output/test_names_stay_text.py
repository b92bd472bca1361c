"""Whatever a name holds, it is text in LaTeX, C, Python and CSV."""

import csv
import io
import json
import runpy

import pytest
from support import EXAMPLES, build_c, needs_cc, needs_tex, pdf_text

import aoi_symbolic as aoi

pytestmark = pytest.mark.usefixtures("shared_figures")

NAME = "=1+1 \\input{secret} 100% */ /* \"\"\" ''' $ & # _ ^ ~ }{ ??/\n#error\nraise SystemExit \\"


@pytest.fixture
def model(tmp_path):
    text = (EXAMPLES / "blocking.toml").read_text()
    for old in ("M/M/1/1 with blocking", "idle", "packet"):
        text = text.replace(f'"{old}"', json.dumps(NAME + old[0]))
    path = tmp_path / "it's */ a\n%.toml".replace("/", "")
    path.write_text(text.replace("{ packet", "{ " + json.dumps(NAME + "p")))
    return path


@needs_tex
def test_latex(cli, tmp_path, model):
    assert cli("report", model).status == 0
    text = "".join(pdf_text(tmp_path / "out/report.pdf").split())
    assert text.count("input{secret}100%") >= 3


@pytest.mark.parametrize("target", ["numpy", "mpmath"])
def test_python(cli, model, target):
    assert cli("emit", model, "--target", target, "--out", "age.py").status == 0
    module = runpy.run_path("age.py")
    assert module["mean"](1, 1) == 2.5 and r"\input{secret}" in module["__doc__"]


@needs_cc
def test_c(cli, tmp_path, model):
    assert cli("emit", model, "--out", "age.c").status == 0
    assert build_c(tmp_path, 'int main(void) { printf("%g", age_mean(1, 1)); }') == "2.5"


def test_json_and_csv(cli, model):
    assert json.loads(cli("derive", model, "--format", "json").out)["model"] == NAME + "M"
    with pytest.warns(aoi.AoiWarning):
        table = aoi.table(model, lam=[1, ["=cmd"]], mu=1, format="csv")
    table += aoi.table(model, show="terms", format="csv")
    cells = [cell for row in csv.reader(io.StringIO(table)) for cell in row]
    assert "(-mu)" in cells and not any(cell.startswith(tuple("=+-@")) for cell in cells)
