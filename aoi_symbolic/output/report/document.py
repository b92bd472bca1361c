"""The files of a report: results, derivation, numbers, figures and checks."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from ...algebra.formulas.digits import decimal_text
from ...algebra.inversion import z_of
from ...algebra.symbols import fresh
from ...analysis.formulas.renaming import RENAMED
from ...analysis.quantities import OutOfReach, value_of
from ...analysis.short_forms.conditions import of_domain
from ...analysis.simulation.estimates import MESSAGES, Simulation
from ...analysis.verification.checks import check_metrics
from ...distributions.abilities import NonRational
from ...distributions.record import LawRecord
from ...progress import stage, track
from ...solvers.selection import construct_within_limits
from ...spec.model import ModelRecord
from ...spec.parameters.examples import example_values
from ...spec.parameters.origin import Origin
from ...spec.syntax.arguments import VERSION_RATE
from ...spec.syntax.quantities import METRICS, VERSION_AGE, Quantity, read_quantities, read_quantity
from ...spec.values import with_values
from ...version import __version__
from ..figures.curves_in_x import curves_of_metrics
from ..figures.drawing import content, draw
from ..figures.picture import Picture
from ..latex.boxes import OWN, number_box
from ..latex.environments import conditions_latex
from ..latex.escaping import escape
from ..latex.labels import quantity_label, random_variable
from ..latex.notation import Notation
from ..size_budget import law_within_budget
from ..templates import Folder, render
from ..text.verification import Verification
from .own_letters import apart_from
from .page_layout import FILE, WIDTH, PageLayout, PlacedFormulas
from .results import in_a_line, metric_results, placed, special_cases
from .section_choice import model_section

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
# The formulas that are too long for report.pdf, in the sympy format of aoi derive.
# Their terms may cancel in floating point. For numbers, use aoi emit."""


def _settings(origin: Origin, notation: Notation) -> list[str]:
    dots = r"\dots"
    return [
        f"{notation.tex(name)} = {in_a_line(v, notation) or dots}" for name, v in origin.settings
    ]


def _number(quantity: Quantity, law: LawRecord) -> str:
    value = value_of(quantity, law, 6)
    is_integer_valued = quantity.is_quantile and law.distribution.is_discrete and value < 10**6
    return decimal_text(value, 6, pad=not is_integer_valued)


def _drop_those_without_values(laws: dict[str, LawRecord]) -> list[str]:
    """Keep the first in any case. The result has a sentence on each one that was dropped."""
    sentences = []
    for name in list(laws)[1:]:
        try:
            value_of(read_quantity("median"), laws[name], 6)
        except OutOfReach as error:
            sentences.append(f"The distribution of the {name} is left out: its {error}")
            del laws[name]
    return sentences


def _are_quick_to_draw(laws: Mapping[str, LawRecord]) -> bool:
    distributions = (law.distribution for law in laws.values())
    return all(each.is_quick_to_draw for each in distributions if isinstance(each, NonRational))


def _numbers(laws: Mapping[str, LawRecord], has_curves: bool) -> list[tuple[str, list[str]]]:
    rows = []
    quantities = [each for each in read_quantities(_NUMBERS) if has_curves or not each.is_quantile]
    for quantity in track(quantities, "moments and quantiles"):
        values = (_number(quantity, law) for law in laws.values())
        rows.append((_NUMBERS[quantity.name], [number_box(value).tex for value in values]))
    return rows


def _figures(
    laws: Mapping[str, LawRecord], run: Simulation | None, notation: Notation
) -> dict[str, bytes]:
    """The densities, and the CCDFs on a logarithmic axis."""
    figures = {}
    for kind in track((next(iter(laws.values())).own_word("pdf"), "ccdf"), "figures"):
        is_log = kind == "ccdf" and any(law.distribution.atom != 1 for law in laws.values())
        name = next(iter(laws)) if kind == "pmf" and len(laws) == 1 else ""
        label = quantity_label(Quantity(kind, kind), name, notation)
        labels = f"${notation.tex('x')}$", f"${label}$"
        curves = curves_of_metrics(laws, kind, is_log, run, notation)
        picture = Picture(curves, labels, (False, is_log), _HALF_A_PAGE)
        figures[f"report-{kind}.pdf"] = content(draw(picture), "pdf")
    return figures


def _summarised(means: Mapping[str, PlacedFormulas], font_size: int) -> list[str]:
    """The distributions whose means fit the summary."""
    names, room = [], _MEANS_IN_THE_SUMMARY - 35.0 * (font_size - 10)
    if not all(mean.tex for mean in means.values()) or sum(m.height for m in means.values()) > room:
        room -= 3 * font_size  # Two more lines of text then say which means are shown.
    for name, mean in means.items():
        if mean.tex and mean.height <= room:
            names.append(name)
            room -= mean.height
    return names


def _formulas(
    model: ModelRecord, laws: Mapping[str, LawRecord | None], page: PageLayout, font_size: int
) -> dict[str, object]:
    """The formulas of the report, placed in the order of their claims to the page."""
    means = {name: placed("mean", name, law, page) for name, law in laws.items()}
    with stage("derivation"):
        derivation = model_section(model, page)
    results = metric_results(laws, means, page)
    name, law = next(iter(laws.items()))
    has_density = law is not None and bool(results[0].pdf.tex)
    return {
        "model": derivation,
        "laws": results,
        "summarised": _summarised(means, font_size),
        "cases": special_cases(name, law, page) if law and has_density else [],
        "collisions": len(law.collisions) if law and has_density else 0,
    }


def report_files(
    model: ModelRecord, first: str, templates: Folder, page: PageLayout, font_size: int
) -> tuple[dict[str, str | bytes], Verification]:
    origin, domain, notation = model.origin, model.domain, page.notation
    example = example_values(model.formula_domain)
    numeric = with_values(model, example).example()
    at_example, lacking = construct_within_limits(numeric, model.metrics(first))
    lacking += _drop_those_without_values(at_example)
    laws = {name: law_within_budget(model, law.name or first) for name, law in at_example.items()}
    # The checks are to cover the printed formulas, so those are what gets the numbers.
    at_example |= {name: with_values(law, example).example() for name, law in laws.items() if law}
    formulas = _formulas(model, laws, page, font_size)
    found, notes, run = check_metrics(numeric, at_example, MESSAGES, 0, is_quick=True)
    checks = Verification(numeric.origin.description, found, notes)
    drawn_run = run if run and run.is_long_enough else None
    has_curves = _are_quick_to_draw(at_example)
    figures = _figures(at_example, drawn_run, notation) if has_curves else {}
    symbols = {name: notation.tex(name) for name in ("lam", "mu", "other", "s", "x", VERSION_RATE)}
    symbols["z"] = notation.tex(z_of(domain.ring).name)
    symbols |= {v: notation.tex(fresh(v, *domain.ring.parameters).name) for v in ("sigma", "psi")}
    symbols |= {"e": notation.tex(OWN + "e")}
    symbols |= {f: notation.tex(OWN + f + (RENAMED if f in domain.names else "")) for f in "GAH"}
    symbols |= {name: random_variable(name, notation) for name in (*METRICS, VERSION_AGE)}
    assumptions, title = of_domain(model.formula_domain), replace(origin, settings=()).description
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
        "doubts": [warning[:1].upper() + warning[1:] for warning in model.origin.warnings],
        "infinite": [notation.tex(name) for name, value in origin.settings if value.is_infinite],
        "has_atoms": any(at != 0 for law in at_example.values() for at in law.distribution.atoms()),
        "is_discrete": any(law.distribution.is_discrete for law in at_example.values()),
        "numbers": _numbers(at_example, has_curves),
        "figures": list(figures),
        "is_simulated": drawn_run is not None,
        "checks": checks,
    }
    source = render(
        "latex/report.tex.j2", context, {"text": escape}, templates, partial(apart_from, notation)
    )
    long_formulas = {FILE: "\n".join([_FILE_HEAD, *page.file, ""])} if page.file else {}
    return {"report.tex": source, **figures, **long_formulas}, checks
