"""The `c` target: C99 and a header."""

import re
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

from ...distributions.numerics.distribution import KINDS
from ...distributions.numerics.exact import Terms
from ...distributions.numerics.log_odds import BEYOND_FLOATS, TOLERANCE
from ...errors import AoiError, printable, quoted
from ..templates import Folder, render
from ..text.identifiers import c_name, distinct
from .c_panels import curve_panels
from .compiled import Compiled
from .discrete import DoubleDoubleTables
from .flat_phases import c_phases
from .python import module_around
from .specification import COUNT_FUNCTIONS, FUNCTIONS, MOMENTS, EvaluatorSpec, Needs
from .target import Files, Target, filled, head

_HEX_DIGITS = 3200
"""All that the generated arithmetic can carry, and within C99's longest string."""

_LOCAL_NAMES = (
    "calloc",
    "x",
    "n",
    "out",
    "i",
    "law",
    "law_state",
    "rates",
    "valid",
    "law_open",
    "law_open_quickly",
    "law_close",
    "moment_at",
)
_COUNT_NAMES = (
    *(f"OF_{name.upper()}" for name in COUNT_FUNCTIONS),
    *(f"{name.upper()}_FORMULA" for name in (*MOMENTS, "pgf")),
    *("variables", "count_values", "formula_value"),
    *("TIE", "WIDE_ROUNDING", "LEAST_EXPONENT"),
)


class _Pool:
    """The terms of all polynomials in one array. A polynomial is a range in it."""

    def __init__(self) -> None:
        self.terms: list[tuple[str, int, list[int]]] = []

    def add(self, polynomial: Terms) -> str:
        for c, *powers in polynomial:
            digits = f"{abs(c):x}"
            dropped = max(len(digits) - _HEX_DIGITS, 0)
            sign = "-" if c < 0 else ""
            self.terms.append((sign + digits[:_HEX_DIGITS], dropped, powers or [0]))
        return f"{{{len(self.terms) - len(polynomial)}, {len(polynomial)}}}"


def _exact_data(spec: EvaluatorSpec) -> dict[str, object] | None:
    transform, pool = spec.transform, _Pool()
    if transform is None or spec.counting or (spec.tables and spec.tables.is_complete):
        return None
    rows, factors = [pool.add(row) for row in transform.numerator], []
    for factor, power in transform.factors:
        factors.append((len(rows), len(factor) - 1, power))
        rows += map(pool.add, factor)
    summary = {name: [pool.add(part) for part in parts] for name, parts in spec.summary.items()}
    return {
        "rows": rows,
        "numerator_rows": len(transform.numerator),
        "factors": factors or [(0, 0, 0)],
        "order": sum(degree * power for _, degree, power in factors),
        "summary": summary,
        "conditions": [(pool.add(terms), demand) for terms, demand in transform.conditions],
        "terms": pool.terms,
        "highest_power": max(max(powers) for _, _, powers in pool.terms),
    }


def _count_data(tables: DoubleDoubleTables, parameters: int) -> dict[str, object]:
    """The data of a discrete distribution, in the order of the members of `struct count_law`."""
    arrays = {
        "term_starts": tables.term_starts,
        "coefficients": [f"{{{high}, {low}, {power}}}" for high, low, power in tables.coefficients],
        "term_powers": tables.term_powers,
        "factor_starts": tables.factor_starts,
        "constants": [f"{{{high}, {low}, {power}}}" for high, low, power in tables.constants],
        "factors": tables.factors,
        "places": tables.places,
    }
    polynomials, entries = len(tables.term_starts) - 1, len(tables.places) // 2
    members = [parameters + 1, polynomials, len(tables.demands), entries, tables.size]
    return {"arrays": arrays, "members": [*members, *(f"law_{name}" for name in arrays)]}


def _comment(line: str) -> str:
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)|(?<=\\)(?= *$)", "'", printable(line))


def _real(number: float) -> str:
    return repr(number).replace("inf", "INFINITY").replace("nan", "NAN")


def _listed(items: Iterable[object], indent: int) -> str:
    return (",\n" + " " * indent).join(filled(map(str, items), ", ", 95 - indent))


def _prefix(stem: str) -> str:
    """The start of each function's name, from the stem of the file."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_. +-]*", stem):
        raise AoiError(
            f"the file's stem {quoted(stem)} names the C functions, so it needs ASCII letters, "
            "digits and underscores. Choose a name such as age.c."
        )
    name = re.sub(r"\W", "_", stem)
    return f"aoi_{name}" if stem[0].isdigit() else name


def _files(spec: EvaluatorSpec, stem: str, templates: Folder) -> Files:
    """The source and the header, under their file names."""
    prefix, tables = _prefix(stem), spec.tables
    taken = [*_LOCAL_NAMES, *(f"{f}_at" for f in (*FUNCTIONS, *MOMENTS))]
    taken += [f"{prefix}_{name}_array" for name, _, _ in spec.signatures([])]
    names = distinct(spec.parameters, c_name, [*taken, *(_COUNT_NAMES if spec.counting else ())])
    has_panels = tables is not None and not spec.short_sums
    context: dict[str, object] = {
        "head": head(spec, "c", "--out", f"{stem}.c"),
        "stem": stem,
        "prefix": prefix,
        "names": names,
        "signatures": spec.signatures(names),
        "moments": MOMENTS,
        "fitted": tables,
        "curves": [curve_panels(tables, kind) for kind in KINDS] if tables and has_panels else [],
        "exact": _exact_data(spec),
        "short": spec.short_sums,
        "phases": spec.phases and c_phases(spec.phases, is_alone=not spec.transform),
    }
    source = "source"
    if spec.log_odds:
        source = "log_odds"
        context |= {"odds": spec.log_odds, "tolerance": TOLERANCE, "beyond_floats": BEYOND_FLOATS}
    if spec.double_double:
        source, context["counts"] = "counts", _count_data(spec.double_double, len(names))
    filters = {"comment": _comment, "listed": _listed, "real": _real}
    return {
        f"{stem}.{suffix}": render(f"c/{name}.{suffix}.j2", context, filters, templates)  # type: ignore[arg-type]
        for name, suffix in ((source, "c"), ("header", "h"))
    }


def _check_path(path: Path) -> None:
    _prefix(path.stem)
    if path.suffix.lower() != ".c":
        raise AoiError("the C target writes NAME.c and NAME.h; give a name that ends in .c.")


def _with_header_inside(files: Files) -> str:
    (_, source), (name, header) = files.items()
    return source.replace(f'#include "{name}"\n', header[header.find("#ifndef AOI_") :])


def _load(spec: EvaluatorSpec) -> ModuleType:
    files = _files(spec, "age", None)
    context = {"names": spec.parameters, "signatures": spec.signatures([]), "moments": MOMENTS}
    files["age.c"] += render("c/sweeps.c.j2", context)
    return module_around("c", spec, Compiled(spec, files))


C = Target(
    name="c",
    suffix=".c",
    needs=Needs(
        tables=True,
        summary=True,
        phases=True,
        short_sums=True,
        log_odds=True,
        counting=True,
        double_double=True,
    ),
    render=_files,
    load=_load,
    check_path=_check_path,
    as_one_text=_with_header_inside,
)
