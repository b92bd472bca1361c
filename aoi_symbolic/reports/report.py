"""`aoi report`: results, derivation, numbers, figures and checks, as LaTeX and as a PDF."""

import os
import shlex
import warnings
from collections.abc import Mapping
from pathlib import Path

from ..core.law import LawCore
from ..core.model import ModelCore
from ..core.values import with_values
from ..errors import AoiWarning
from ..files import check_file, check_folder, write_files
from ..models.sources import Subject, files_of, open_model
from ..parameters.examples import example_values
from ..parameters.origin import Origin
from ..printing.latex_boxes import name_box, number_box
from ..printing.latex_text import escape
from ..printing.numbers import decimal_text
from ..printing.sheet import WIDTH, Sheet
from ..progress import stage, track
from ..reading.quantities import read_law_name, read_quantities
from ..rendering import Folder, check_overrides, render
from ..studies.measures import value_of
from ..studies.simulation import MESSAGES, Simulation
from ..studies.verification import check_laws
from ..version import __version__
from .drawing import content
from .curves import curves_of_laws
from .results import in_a_line, law_results, special_cases
from .typesetting import MissingTeX, typeset

_NUMBERS = {
    "mean": "mean",
    "variance": "variance",
    "moment:2": "second moment",
    "moment:3": "third moment",
    "iccdf:0.5": "median",
    "iccdf:0.1": "exceeded with probability $10^{-1}$",
    "iccdf:0.01": "exceeded with probability $10^{-2}$",
    "iccdf:1e-3": "exceeded with probability $10^{-3}$",
    "iccdf:1e-6": "exceeded with probability $10^{-6}$",
}


def _settings(origin: Origin) -> list[str]:
    dots = r"\dots"
    return [f"{name_box(name).tex} = {in_a_line(value) or dots}" for name, value in origin.settings]


def _numbers(laws: Mapping[str, LawCore]) -> list[tuple[str, list[str]]]:
    rows = []
    for quantity in track(read_quantities(_NUMBERS), "moments and quantiles"):
        values = (decimal_text(value_of(quantity, law, 6), 6, pad=True) for law in laws.values())
        rows.append((_NUMBERS[quantity.name], [number_box(value).tex for value in values]))
    return rows


def _figures(laws: Mapping[str, LawCore], run: Simulation | None) -> dict[str, bytes]:
    return {
        f"report-{kind}.pdf": content(laws_figure(laws, kind, run), "pdf")
        for kind in track(("pdf", "ccdf"), "figures")
    }


def _document(model: ModelCore, first: str, templates: Folder) -> dict[str, str | bytes]:
    origin, domain, sheet = model.origin, model.domain, Sheet()
    laws, lacking = model.laws_within_limits(model.route.law_names(first))
    results = [law_results(name, laws[name], sheet) for name in track(laws, "formulas")]
    cases = special_cases(next(iter(laws.values())), sheet)
    with stage("derivation"):
        derivation = model.route.steps(sheet)
    example = example_values(domain)
    numeric = with_values(model, example)
    at_example = {name: with_values(law, example) for name, law in laws.items()}
    checks, run = check_laws(numeric, at_example, MESSAGES, 0)
    if not checks:
        warnings.warn("a check disagrees; see the report's last table.", AoiWarning, stacklevel=3)
    figures = _figures(at_example, run)
    context = {
        "title": origin.title[:1].upper() + origin.title[1:],
        "version": __version__,
        "width": WIDTH,
        "command": shlex.join(origin.words),
        "settings": _settings(origin),
        "parameters": [name_box(name).tex for name in domain.names],
        "conditions": [condition.demand for condition in domain.conditions],
        "example": _settings(numeric.origin),
        "laws": results,
        "lacking": lacking,
        "doubts": [doubt[:1].upper() + doubt[1:] for doubt in model.doubts],
        "infinite": [name_box(name).tex for name, value in origin.settings if value.is_infinite],
        "cases": cases,
        "model": derivation,
        "numbers": _numbers(at_example),
        "figures": list(figures),
        "is_simulated": run is not None,
        "checks": checks,
        "appendix": sheet.appendix,
    }
    return {
        "report.tex": render("latex/report.tex.j2", context, {"text": escape}, templates),
        **figures,
    }


def report(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    law: str = "age",
    out: str | os.PathLike[str] = "out",
    templates: Folder = None,
    pdf: bool = True,
    **named: object,
) -> list[Path]:
    """Write `report.tex`, its figures and `report.pdf` into the folder `out`; return their paths.

    `law` comes first in it. Where TeX is missing, an `AoiWarning` says what to install.
    """
    law = read_law_name(law)
    check_overrides(templates)
    folder = Path(out)
    check_folder(folder)
    files = _document(open_model(model, {**(values or {}), **named}), law, templates)
    absence = ""
    try:
        if pdf:
            files["report.pdf"] = typeset(files, "report.tex")
    except MissingTeX as error:
        absence = f"no PDF was built: {error}, then run pdflatex twice on report.tex."
    write_files({check_file(folder / name, files_of(model)): text for name, text in files.items()})
    if "report.pdf" not in files and (folder / "report.pdf").exists():
        absence += f" {folder / 'report.pdf'} is from an earlier run."
    if absence:
        warnings.warn(absence.strip(), AoiWarning, stacklevel=2)
    return [folder / name for name in files]
