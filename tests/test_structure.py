"""The rules of docs/code.md hold, and each check of them notices a breach."""

import ast
import inspect
import re
from collections import Counter
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest
from support import ROOT

import aoi_symbolic as aoi
from aoi_symbolic.distributions import abilities
from aoi_symbolic.distributions.base import Distribution
from aoi_symbolic.solvers.selection import SOLVERS

PARTS = [
    "algebra",
    "spec",
    "distributions",
    "solvers",
    "analysis",
    "output",
    "api",
    "pickles",
    "cli",
]
LAYERS = [*PARTS[:6], "pipeline", *PARTS[6:8], "models", "cli"]
"""The parts, and the two modules that stand among them."""
COMMANDS = ("analysis", "output", "pipeline", "api", "cli")
KNOWING_A_KIND = ("output.report.", "output.codegen.", "output.tables.cells", "api.law", "api.palm")
"""These explain a solver's method, or need a rational transform."""
DOORS = ("__init__", "__main__")
PACKAGE = Path(aoi.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
}


def folder(module):
    return module.split(".")[0]


def imported(module, tree):
    """Each imported name in full, as in `aoi_symbolic.algebra.ratio.RationalFunction`."""
    package = f"aoi_symbolic.{module}".rpartition(".")[0]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)


def own_imports(module, tree):
    """The package itself, and its public names, stand for the API behind them."""
    for name in imported(module, tree):
        top, _, rest = name.partition(".")
        if top == "aoi_symbolic":
            yield "api" if rest in ("", *set(aoi.__all__) - set(LAYERS)) else rest


def imported_modules(module, tree):
    for name in own_imports(module, tree):
        parent = name.rpartition(".")[0]
        candidates = (name, f"{name}.__init__", parent, f"{parent}.__init__")
        yield from [each for each in candidates if each in MODULES and each != module][:1]


def upward_imports(module, tree):
    if module in DOORS:
        return []
    above = LAYERS[LAYERS.index(folder(module)) + 1 :] if folder(module) in LAYERS else LAYERS
    return [name for name in own_imports(module, tree) if folder(name) in above]


def is_hidden(name):
    return name.startswith("_") and not name.endswith("__")


@cache
def defined_in(name):
    """The hidden members that the classes of one folder have."""
    found = set()
    for tree in (tree for module, tree in MODULES.items() if folder(module) == name):
        for node in ast.walk(tree):
            if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                found.add(node.target.id)
            elif isinstance(node, ast.FunctionDef):
                found.add(node.name)
    return found


OF_LIBRARIES = {"_replace", "_mpf_", "_prec", "_new", "_to_mpmath", "_exit"}
OF_LIBRARIES |= {f"_{f}_formula" for f in ("mode", "entropy", "logentropy", "ilogcdf", "ilogccdf")}
"""Members of `os`, of named tuples, of mpmath and of SymPy, and the hooks of a SciPy variable."""


def hidden_members_of_others(module, tree):
    allowed = defined_in(folder(module)) | OF_LIBRARIES
    found = [name for name in own_imports(module, tree) if is_hidden(name.split(".")[-1])]
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
            found += [node.attr] if is_hidden(node.attr) and node.attr not in allowed else []
    return found


def descendants(base):
    return [kind for child in base.__subclasses__() for kind in (child, *descendants(child))]


def questions_about_kinds(module, tree):
    """A command names no solver and no kind of distribution, and never asks for the kind."""
    if folder(module) not in COMMANDS or module.startswith(KNOWING_A_KIND):
        return []
    kinds = {kind.__name__ for kind in (*SOLVERS, *descendants(Distribution))}
    kinds -= {*vars(abilities)}
    found = [name for name in own_imports(module, tree) if name.split(".")[-1] in kinds]
    calls = (ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Call))
    return found + [call for call in calls if re.match(r"isinstance\(\w+, (Model|Law)\b", call)]


def solvers_in_a_simulator(module, tree):
    """A simulation is a check only if it shares no code with the derivation."""
    if not module.startswith("analysis.simulation."):
        return []
    names = own_imports(module, tree)
    return [
        name
        for name in names
        if name.startswith(("solvers.", "distributions.")) and ".numerics." not in name
    ]


def uses_of_the_generator(module, tree):
    """Only `Law.numeric`, `Law.to_scipy` and `emit` need it."""
    if module.startswith("output.codegen.") or module in ("api.law", "api.emit", "pickles.format2"):
        return []
    found = [name for name in own_imports(module, tree) if name.startswith("output.codegen.")]
    calls = (ast.unparse(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call))
    return found + [call for call in calls if call.endswith(".numeric")]


def uses_of_flint(module, tree):
    if module == "algebra.engines.flint_engine":
        return []
    return [name for name in imported(module, tree) if folder(name) == "flint"]


def products_with_booleans(module, tree):
    def is_boolean(node):
        if isinstance(node, ast.Compare) or isinstance(getattr(node, "op", None), ast.Not):
            return True
        if isinstance(node, ast.BoolOp):
            return any(map(is_boolean, node.values))
        name = ast.unparse(node.func if isinstance(node, ast.Call) else node).split(".")[-1]
        return name == "bool" or (name.isidentifier() and name.startswith(("is", "has_")))

    return [
        ast.unparse(node)
        for node in ast.walk(tree)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)
        if is_boolean(node.left) or is_boolean(node.right)
    ]


def process_wide_settings(module, tree):
    found = ["global" for node in ast.walk(tree) if isinstance(node, ast.Global)]
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            text = ast.unparse(node)
            is_set = isinstance(node.ctx, ast.Store) or node.attr.startswith(("work", "extra"))
            if node.attr in ("set_int_max_str_digits", "evaluate") or (
                text.startswith("mpmath.") and is_set
            ):
                found.append(text)
    return found


BREACHES = [
    (upward_imports, "algebra.graphs", "from ..distributions.base import Distribution"),
    (upward_imports, "algebra.engines.interface", "from ... import output"),
    (upward_imports, "solvers.palm.solver", "import aoi_symbolic.analysis.simulation.run"),
    (
        upward_imports,
        "distributions.base",
        "def f():\n    from aoi_symbolic.output.codegen import c",
    ),
    (upward_imports, "spec.model", "from aoi_symbolic import derive"),
    (upward_imports, "api.law", "from ..pickles import restore"),
    (upward_imports, "limits", "from .algebra import graphs"),
    (hidden_members_of_others, "output.derivation", "law._core.distribution"),
    (
        hidden_members_of_others,
        "api.report",
        "from aoi_symbolic.analysis.sweeps.sweep import _cell",
    ),
    (
        questions_about_kinds,
        "api.verify",
        "from aoi_symbolic.solvers.palm.solver import PalmSolver",
    ),
    (questions_about_kinds, "api.table", "isinstance(model, Law)"),
    (
        solvers_in_a_simulator,
        "analysis.simulation.shs",
        "from ...solvers.selection import construct",
    ),
    (uses_of_the_generator, "analysis.quantities", "from ..output.codegen.c import C"),
    (uses_of_the_generator, "api.plot", "Law(law).numeric().pdf(x)"),
    (uses_of_flint, "algebra.graphs", "from flint import fmpq"),
    (products_with_booleans, "errors", "'s' * (size > 1)"),
    (products_with_booleans, "errors", "curve.is_discrete * marker"),
    (process_wide_settings, "errors", "with mpmath.workdps(30): pass"),
    (process_wide_settings, "errors", "mpmath.mp.dps = 30"),
    (process_wide_settings, "errors", "with sp.evaluate(False): pass"),
    (process_wide_settings, "errors", "sys.set_int_max_str_digits(0)"),
]
RULES = list(dict.fromkeys(rule for rule, _, _ in BREACHES))


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.__name__)
def test_the_package_keeps_the_rule(rule):
    assert {name: found for name, tree in MODULES.items() if (found := rule(name, tree))} == {}


@pytest.mark.parametrize(
    ("rule", "module", "source"), BREACHES, ids=lambda v: getattr(v, "__name__", v)
)
def test_the_rule_notices_a_breach(rule, module, source):
    assert rule(module, ast.parse(source))


def import_order(modules):
    graph = {name: [*imported_modules(name, tree)] for name, tree in modules.items()}
    return [*TopologicalSorter(graph).static_order()]


def test_there_is_no_import_cycle_not_even_a_lazy_one():
    assert len(import_order(MODULES)) == len(MODULES)
    lazy = ast.parse("def f():\n    from .rational_function import total")
    with pytest.raises(CycleError):
        import_order(MODULES | {"algebra.polynomials": lazy})


def test_each_class_name_occurs_once():
    nodes = (node for tree in MODULES.values() for node in tree.body)
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_manual_and_the_tests_follow_the_parts():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(PARTS)
    assert {path.parent.name for path in ROOT.glob("tests/*/test_*.py")} == set(PARTS)
    manual = (ROOT / "docs/code.md").read_text("utf-8")
    assert re.findall(r"^\| `(\w+)/` \|", manual, re.MULTILINE) == PARTS


def test_the_public_classes_hide_one_core():
    for face in (aoi.Law, aoi.Model):
        assert list(inspect.signature(face).parameters) == ["_core"]


def test_values_at_a_point_need_no_generated_code(monkeypatch):
    monkeypatch.setattr("aoi_symbolic.output.codegen.specification.EvaluatorSpec", None)
    assert aoi.derive("preemptive", lam=1, mu=1, show="ccdf:2", digits=4) == "ccdf:2 ≈ 0.406\n"
    assert aoi.plot("preemptive", lam=1, mu=1, show="cdf").axes[0].lines
    with pytest.raises(TypeError):
        aoi.emit("preemptive", lam=1, mu=1)


def test_every_public_name_loads():
    assert all(getattr(aoi, name) is not None for name in aoi.__all__)
