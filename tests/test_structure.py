"""The rules of docs/code.md hold, and each check of them notices a breach."""

import ast
import inspect
import re
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import pytest
from support import ROOT

import aoi_symbolic as aoi
from aoi_symbolic.forms.form import Form
from aoi_symbolic.routes.route import Route

LAYERS = ["algebra", "reading", "printing", "parameters", "shortening", "phases", "derivation"]
LAYERS += [
    "times",
    "queues",
    "simulators",
    "runtime",
    "forms",
    "routes",
    "core",
    "codegen",
    "faces",
    "models",
    "studies",
    "reports",
    "cli",
]
VERBS = ("studies", "reports", "cli")
DOORS = ("__init__", "__main__", "pickles")
"""The modules through which Python enters the package."""
PACKAGE = Path(aoi.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
}


def folder(module):
    return module.split(".")[0]


def imported(module, tree):
    """Each imported name in full, as in `aoi_symbolic.algebra.ratio.Ratio`."""
    package = f"aoi_symbolic.{module}".rpartition(".")[0]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)


def own_imports(module, tree):
    """The package itself, and its public names, stand for the verbs behind them."""
    for name in imported(module, tree):
        top, _, rest = name.partition(".")
        if top == "aoi_symbolic":
            yield "reports" if rest in ("", *set(aoi.__all__) - set(LAYERS)) else rest


def upward_imports(module, tree):
    if module in DOORS:
        return []
    above = LAYERS[LAYERS.index(folder(module)) + 1 :] if "." in module else LAYERS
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
    """A verb neither names a route or a form, nor asks whether it has a law or a model."""
    if folder(module) not in VERBS:
        return []
    kinds = {kind.__name__ for kind in (*descendants(Route), *descendants(Form))}
    found = [name for name in own_imports(module, tree) if name.split(".")[-1] in kinds]
    for node in ast.walk(tree):
        text = ast.unparse(node) if isinstance(node, ast.Call | ast.Attribute) else ""
        is_question = text.startswith(("isinstance(", "type(", "hasattr("))
        is_of_a_model = any(word in text for word in ("Model", "Law", "route", ".form"))
        is_reading_a_claim = text == "isinstance(claim, Law)"
        if (is_question and is_of_a_model and not is_reading_a_claim) or text.endswith(
            ("route.kind", "form.kind")
        ):
            found.append(text)
    return found


def uses_of_the_generator(module, tree):
    """Only `Law.numeric`, `Law.to_scipy` and `emit` need it."""
    if folder(module) == "codegen" or module in ("faces.law", "reports.emission"):
        return []
    found = [name for name in own_imports(module, tree) if folder(name) == "codegen"]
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
    (upward_imports, "algebra.ratio", "from ..forms.form import Form"),
    (upward_imports, "algebra.engines.interface", "from ... import printing"),
    (upward_imports, "routes.window", "import aoi_symbolic.studies.sweep"),
    (upward_imports, "forms.form", "def f():\n    from aoi_symbolic.codegen import c"),
    (upward_imports, "core.law", "from aoi_symbolic import derive"),
    (upward_imports, "limits", "from .algebra import ratio"),
    (hidden_members_of_others, "reports.tables", "law._core.form"),
    (hidden_members_of_others, "reports.report", "from aoi_symbolic.studies.sweep import _cell"),
    (
        questions_about_kinds,
        "studies.simulation",
        "from aoi_symbolic.routes.window import WindowRoute",
    ),
    (questions_about_kinds, "reports.tables", "isinstance(model, Law)"),
    (questions_about_kinds, "reports.report", "model.route.kind == 'window'"),
    (uses_of_the_generator, "studies.measures", "from ..codegen.specification import specify"),
    (uses_of_the_generator, "reports.figures", "Law(law).numeric().pdf(x)"),
    (uses_of_flint, "algebra.ratio", "from flint import fmpq"),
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


def test_the_manual_lists_the_folders_in_their_order():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)
    manual = (ROOT / "docs/code.md").read_text("utf-8")
    assert re.findall(r"^\| `(\w+)/` \|", manual, re.MULTILINE) == LAYERS


def test_the_public_classes_hide_one_core():
    for face in (aoi.Law, aoi.Model):
        assert list(inspect.signature(face).parameters) == ["_core"]


def test_values_at_a_point_need_no_generated_code(monkeypatch):
    monkeypatch.setattr("aoi_symbolic.codegen.specification.Specification", None)
    assert aoi.derive("preemptive", lam=1, mu=1, show="ccdf:2", digits=4) == "ccdf:2 ≈ 0.406\n"
    assert aoi.plot("preemptive", lam=1, mu=1, show="cdf").axes[0].lines
    with pytest.raises(TypeError):
        aoi.emit("preemptive", lam=1, mu=1)


def test_every_public_name_loads():
    assert all(getattr(aoi, name) is not None for name in aoi.__all__)
