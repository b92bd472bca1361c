"""The `numpy` and `mpmath` targets: a module that holds its data and the runtime it needs."""

import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import resources
from types import ModuleType

from ...algebra.formulas.integers import integer_literal
from ...errors import printable
from ..templates import Folder, render
from ..text.identifiers import distinct, python_name
from .specification import MOMENTS, EvaluatorSpec, Needs
from .target import Files, Target, filled, head

_IMPORT = re.compile(r"^(?:from (?P<origin>\S+) )?import (?P<names>\([^)]*\)|.*)\n", re.MULTILINE)
"""`ast.parse` would be more general, but in Python 3.11 it fails when two threads are in it."""


def _literal(value: object) -> str:
    if isinstance(value, tuple | list):
        inner = ", ".join(map(_literal, value))
        if isinstance(value, list):
            return f"[{inner}]"
        return f"({inner},)" if len(value) == 1 else f"({inner})"
    return integer_literal(value) if isinstance(value, int) else ascii(value)


def _wrapped(value: object, indent: int) -> str:
    lines = textwrap.wrap(
        _literal(value), 98 - indent, break_long_words=False, break_on_hyphens=False
    )
    return ("\n " + " " * indent).join(lines)


def _integers(values: Sequence[int]) -> str:
    lines = filled(map(str, values), " ", 92)
    if len(lines) < 2:
        return f'_integers("{"".join(lines)}")'
    return "\n        ".join(['_integers("""', *lines]) + '\n    """)'


def _real(number: float) -> str:
    return repr(number).replace("inf", "np.inf").replace("nan", "np.nan")


def _docstring(line: str) -> str:
    return printable(line).replace("\\", "\\\\").replace('""', '"\\"').removesuffix("\\")


def _bundle(roots: Iterable[str]) -> tuple[list[str], list[str]]:
    """The imports and the bodies of these runtime modules and of those they use, in order."""
    plain: set[str] = set()
    named: dict[str, set[str]] = {}
    bodies: dict[str, str] = {}

    def add(module: str) -> None:
        source = (
            resources.files("aoi_symbolic.distributions.numerics")
            .joinpath(f"{module}.py")
            .read_text("utf-8")
        )
        start = 0
        for match in _IMPORT.finditer(source):
            origin, names, start = match["origin"], match["names"], match.end()
            if origin is None:
                plain.add(f"import {names}")
            elif not origin.startswith("."):
                named.setdefault(origin, set()).update(re.findall(r"\w+", names))
            elif origin[1:] not in bodies:
                add(origin[1:])
        about = textwrap.indent(source.split('"""')[1].strip(), "# ", lambda _: True)
        about = "\n".join(line.rstrip() for line in about.splitlines())
        bodies[module] = f"# {'-' * 96}\n{about}\n" + source[start:]

    for root in roots:
        if root not in bodies:
            add(root)
    imports = [f"from {m} import {', '.join(sorted(names))}" for m, names in sorted(named.items())]
    return sorted(plain) + imports, list(bodies.values())


def render_python(
    template: str,
    context: Mapping[str, object],
    templates: Folder,
    filters: Mapping[str, Callable[..., object]] = {},
) -> str:
    own: dict[str, Callable[..., object]]
    own = {
        "literal": _literal,
        "wrapped": _wrapped,
        "integers": _integers,
        "real": _real,
        "docstring": _docstring,
        **filters,
    }
    return render(f"python/{template}.py.j2", {**context, "moments": MOMENTS}, own, templates)


def _render(template: str, spec: EvaluatorSpec, templates: Folder, **context: object) -> str:
    names = distinct(spec.parameters, python_name, [])
    context |= {"functions": spec.signatures(names), "names": names, "transform": spec.transform}
    return render_python(template, context, templates)


def _with_runtime(
    template: str,
    target: str,
    roots: Iterable[str],
    spec: EvaluatorSpec,
    templates: Folder,
    **context: object,
) -> str:
    imports, runtime = _bundle(roots)
    context |= {"head": head(spec, target), "imports": imports, "runtime": runtime}
    return _render(template, spec, templates, target=target, **context)


def _numpy_source(spec: EvaluatorSpec, templates: Folder) -> str:
    tables = spec.tables
    if spec.counting:
        matrix = spec.counting.step_matrix()
        return _with_runtime("counts", "numpy", ["count_arrays"], spec, templates, matrix=matrix)
    if spec.log_odds:
        roots = ["arrays", "log_odds"]
        return _with_runtime("log_odds", "numpy", roots, spec, templates, fitted=spec.log_odds)
    if tables is None:
        parts = {"doubles": spec.phases, "free_rates": spec.transform}
        roots = [root for root, data in parts.items() if data]
    else:
        roots = ["arrays", "distribution" if tables.is_complete else "on_demand"]
    return _with_runtime(
        "numpy", "numpy", roots, spec, templates, fitted=tables, phases=spec.phases
    )


def _mpmath_source(spec: EvaluatorSpec, templates: Folder) -> str:
    if spec.counting:
        return _with_runtime("counts", "mpmath", ["count_digits"], spec, templates, matrix=None)
    return _with_runtime("mpmath", "mpmath", ["multiprecision"], spec, templates)


def _module(target: str, source: str, **members: object) -> ModuleType:
    module = ModuleType(f"aoi_{target}_evaluator")
    vars(module).update(members)
    exec(compile(source, f"<{module.__name__}>", "exec"), vars(module))
    return module


def module_around(target: str, spec: EvaluatorSpec, evaluator: object) -> ModuleType:
    """The public functions of a Python evaluator, in front of one that lives elsewhere."""
    return _module(target, _render("functions", spec, None, fitted=None), _evaluator=evaluator)


def python_target(
    name: str,
    needs: Needs,
    source: Callable[[EvaluatorSpec, Folder], str],
) -> Target:
    def files(spec: EvaluatorSpec, stem: str, templates: Folder) -> Files:
        return {f"{stem}.py": source(spec, templates)}

    def load(spec: EvaluatorSpec) -> ModuleType:
        return _module(name, source(spec, None))

    return Target(name, ".py", needs, files, load)


NUMPY = python_target(
    "numpy",
    Needs(tables=True, phases=True, log_odds=True, counting=True),
    _numpy_source,
)
MPMATH = python_target("mpmath", Needs(counting=True), _mpmath_source)
