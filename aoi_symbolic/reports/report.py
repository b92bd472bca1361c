"""`aoi report`: results, derivation, numbers, figures and checks, as LaTeX and as a PDF."""

import os
import shlex
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..algebra.inversion import z_of
from ..algebra.symbols import fresh
from ..core.law import LawCore
from ..core.model import ModelCore
from ..core.reach import law_within_reach
from ..core.values import with_values
from ..errors import Disagreement, warn_of
from ..files import check_file, check_folder, write_files
from ..models.subjects import Subject, open_model
from ..parameters.examples import example_values
from ..parameters.origin import Origin
from ..printing.giving_way import RENAMED
from ..printing.labels import quantity_label, random_variable
from ..printing.latex_boxes import OWN, number_box
from ..printing.latex_output import conditions_latex, read_font_size
from ..printing.latex_text import escape
from ..printing.notation import Notation
from ..printing.numbers import decimal_text
from ..printing.own_letters import apart_from
from ..printing.sheet import FILE, WIDTH, Formulas, Sheet
from ..progress import stage, track
from ..reading.arguments import VERSION_RATE
from ..reading.quantities import LAWS, VERSION_AGE, Quantity, read_law_name, read_quantities
from ..rendering import Folder, check_overrides, render
from ..shortening.conditions import of_domain
from ..shortening.formulas import short_forms
from ..studies.checks import Verification, check_laws
from ..studies.comparison import read_contenders
from ..studies.keywords import yielding
from ..studies.measures import value_of
from ..studies.simulation import MESSAGES, Simulation
from ..version import __version__
from .curves_in_x import curves_of_laws
from .drawing import content, draw
from .options import notation_for, read_form
from .picture import Picture
from .results import in_a_line, law_results, placed, special_cases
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
_HALF_A_PAGE = 226
_MEANS_IN_THE_SUMMARY = 380
"""Their height in points at 10 pt, which leaves room for the numbers and the figures."""
_FILE_HEAD = """\
# The formulas that are too long for report.pdf, in the format sympy of aoi derive.
# Their terms may cancel in floating point. For numbers, use aoi emit."""


def _settings(origin: Origin, notation: Notation) -> list[str]:
    dots = r"\dots"
    return [
        f"{notation.tex(name)} = {in_a_line(v, notation) or dots}" for name, v in origin.settings
    ]


def _number(quantity: Quantity, law: LawCore) -> str:
    value = value_of(quantity, law, 6)
    is_whole = quantity.is_quantile and law.form.is_discrete and value < 10**6
    return decimal_text(value, 6, pad=not is_whole)


def _numbers(laws: Mapping[str, LawCore]) -> list[tuple[str, list[str]]]:
    rows = []
    for quantity in track(read_quantities(_NUMBERS), "moments and quantiles"):
        values = (_number(quantity, law) for law in laws.values())
        rows.append((_NUMBERS[quantity.name], [number_box(value).tex for value in values]))
    return rows


def _figures(
    laws: Mapping[str, LawCore], run: Simulation | None, notation: Notation
) -> dict[str, bytes]:
    """The densities, and the tails on a logarithmic axis."""
    figures = {}
    for kind in track((next(iter(laws.values())).form.own_word("pdf"), "ccdf"), "figures"):
        is_log = kind == "ccdf" and any(law.form.atom != 1 for law in laws.values())
        name = next(iter(laws)) if kind == "pmf" and len(laws) == 1 else ""
        label = quantity_label(Quantity(kind, kind), name, notation)
        labels = f"${notation.tex('x')}$", f"${label}$"
        curves = curves_of_laws(laws, kind, is_log, run, notation)
        picture = Picture(curves, labels, (False, is_log), _HALF_A_PAGE)
        figures[f"report-{kind}.pdf"] = content(draw(picture), "pdf")
    return figures


def _summarised(means: Mapping[str, Formulas], font_size: int) -> list[str]:
    """The laws whose means fit the summary."""
    names, room = [], _MEANS_IN_THE_SUMMARY - 35.0 * (font_size - 10)
    for name, mean in means.items():
        if mean.tex and mean.height <= room:
            names.append(name)
            room -= mean.height
    return names


def _formulas(
    model: ModelCore, laws: Mapping[str, LawCore | None], sheet: Sheet, font_size: int
) -> dict[str, object]:
    """In the order of their claims to the room."""
    means = {name: placed("mean", name, law, sheet) for name, law in laws.items()}
    with stage("derivation"):
        derivation = model.route.steps(sheet)
    results = law_results(laws, means, sheet)
    name, law = next(iter(laws.items()))
    has_density = law is not None and bool(results[0].pdf.tex)
    return {
        "model": derivation,
        "laws": results,
        "summarised": _summarised(means, font_size),
        "cases": special_cases(name, law, sheet) if law and has_density else [],
        "collisions": len(law.collisions) if law and has_density else 0,
        "appendix": [],  # Users' templates may still ask for it.
    }


def _document(
    model: ModelCore, first: str, templates: Folder, sheet: Sheet, font_size: int
) -> tuple[dict[str, str | bytes], Verification]:
    origin, domain, notation = model.origin, model.domain, sheet.notation
    example = example_values(domain)
    numeric = with_values(model, example).example()
    at_example, lacking = numeric.laws_within_limits(model.route.law_names(first))
    laws = {name: law_within_reach(model, law.name or first) for name, law in at_example.items()}
    # The checks are to cover the printed formulas, so those are what gets the numbers.
    at_example |= {name: with_values(law, example).example() for name, law in laws.items() if law}
    formulas = _formulas(model, laws, sheet, font_size)
    checks, run = check_laws(numeric, at_example, MESSAGES, 0, is_quick=True)
    drawn_run = run if run and run.is_long_enough else None
    figures = _figures(at_example, drawn_run, notation)
    symbols = {name: notation.tex(name) for name in ("lam", "mu", "s", "x", VERSION_RATE)}
    symbols["z"] = notation.tex(z_of(domain.ring).name)
    symbols["sigma"] = notation.tex(fresh("sigma", *domain.ring.parameters).name)
    symbols |= {"e": notation.tex(OWN + "e")}
    symbols |= {f: notation.tex(OWN + f + (RENAMED if f in domain.names else "")) for f in "GA"}
    symbols |= {name: random_variable(name, notation) for name in (*LAWS, VERSION_AGE)}
    assumptions, title = of_domain(domain), replace(origin, settings=()).description
    context = {
        **formulas,
        "title": title[:1].upper() + title[1:],
        "version": __version__,
        "width": WIDTH,
        "font_size": font_size,
        "n": {**symbols, "imax": notation.tex("imax", r"I_{\max}")},
        "needs_fonts": bool(notation.boxes),
        "command": shlex.join(origin.words_for(first if first == VERSION_AGE else "")),
        "settings": _settings(origin, notation),
        "parameters": [notation.tex(name) for name in domain.names],
        "conditions": [condition.demand for condition in domain.conditions],
        "assumptions": conditions_latex(assumptions, notation) if assumptions else "",
        "example": _settings(numeric.origin, notation),
        "lacking": lacking,
        "doubts": [doubt[:1].upper() + doubt[1:] for doubt in model.origin.doubts],
        "infinite": [notation.tex(name) for name, value in origin.settings if value.is_infinite],
        "has_atoms": any(at != 0 for law in at_example.values() for at in law.form.atoms()),
        "is_discrete": any(law.form.is_discrete for law in at_example.values()),
        "numbers": _numbers(at_example),
        "figures": list(figures),
        "is_simulated": drawn_run is not None,
        "checks": checks,
    }
    source = render(
        "latex/report.tex.j2", context, {"text": escape}, templates, partial(apart_from, notation)
    )
    long_formulas = {FILE: "\n".join([_FILE_HEAD, *sheet.file, ""])} if sheet.file else {}
    return {"report.tex": source, **figures, **long_formulas}, checks


@yielding("form", "notation", "font_size", "observe")
def report(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    law: str = "age",
    out: str | os.PathLike[str] = "out",
    templates: Folder = None,
    pdf: bool = True,
    form: str | None = None,
    notation: Mapping[str, str] | None = None,
    font_size: int = 10,
    observe: str | None = None,
    **named: object,
) -> list[Path]:
    """Write `report.tex`, its figures and `report.pdf` into the folder `out`; return their paths.

    Formulas that are too long to read go to `report-formulas.txt`. `law` comes first. Where TeX is
    missing, an `AoiWarning` says what to install. If a check disagrees, the files are written and
    an `AoiError` is raised.
    """
    law = read_law_name(law)
    check_overrides(templates)
    folder = Path(out)
    check_folder(folder)
    is_short, size = read_form(form, "latex") == "short", read_font_size(font_size)
    (subject,) = read_contenders(model, {**(values or {}), **named}, None, observe, [law])
    own = notation_for(notation, [subject])
    opened = open_model(subject.source, subject.values)
    mentioned = [*dict(opened.origin.settings), *opened.route.state_variables]
    own = replace(own, mentioned=frozenset(mentioned))
    sheet = Sheet(own, partial(short_forms, domain=opened.domain) if is_short else list, size)
    files, checks = _document(opened, law, templates, sheet, size)
    absence = ""
    try:
        if pdf:
            files["report.pdf"] = typeset(files, "report.tex")
    except MissingTeX as error:
        absence = f"no PDF was built: {error}, then run pdflatex twice on report.tex."
    write_files({check_file(folder / name, subject.files): text for name, text in files.items()})
    if "report.pdf" not in files and (folder / "report.pdf").exists():
        absence += f" {folder / 'report.pdf'} is from an earlier run."
    if absence:
        warn_of([absence.strip()])
    if any(check.agrees is False for check in checks.checks):
        raise Disagreement(
            f"a check in the last table of {folder / 'report.tex'} disagrees, so do not use its "
            "results. To rule out chance, run aoi verify with another --seed."
        )
    if not checks:
        warn_of(["no check could be judged; run aoi verify with more --messages."])
    return [folder / name for name in files]
