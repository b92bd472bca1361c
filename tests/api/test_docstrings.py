"""Each public function, class and method has a NumPy-style docstring whose example runs."""

import doctest
import inspect
import re
from functools import cached_property

import pytest

import aoi_symbolic as aoi
from aoi_symbolic.analysis.optimisation.answers import Solution
from aoi_symbolic.analysis.simulation.estimates import Estimate, Simulation
from aoi_symbolic.analysis.verification.checks import Check
from aoi_symbolic.api.every_size import SizeFormula
from aoi_symbolic.api.optimal_policy import OptimalPolicy
from aoi_symbolic.api.palm import PalmSteps
from aoi_symbolic.distributions.rational.distribution import Term
from aoi_symbolic.output.text.verification import Verification
from aoi_symbolic.spec.catalogue.registry import Entry

RESULTS = [Solution, Estimate, Simulation, Check, SizeFormula, PalmSteps, Term, Verification, Entry]
RESULTS += [OptimalPolicy]
NEVER_RAISES = {"catalogue"}


def public():
    """The modules, their functions and classes, and the members that those classes define."""
    named = (getattr(module, name) for module in (aoi, aoi.models) for name in module.__all__)
    top = [each for each in named if inspect.isclass(each) or inspect.isfunction(each)]
    found = {each.__name__: each for each in (aoi, aoi.models, *top, *RESULTS)}
    for owner in filter(inspect.isclass, list(found.values())):
        ours = [base for base in owner.__mro__ if base.__module__.startswith("aoi_symbolic")]
        for base in ours:
            for name in (name for name in vars(base) if not name.startswith("_")):
                member = getattr(base, name)
                if isinstance(member, property | cached_property) or inspect.isroutine(member):
                    found[f"{base.__name__}.{name}"] = member
    return found


PUBLIC = public()
PROPERTIES = {n for n, each in PUBLIC.items() if isinstance(each, property | cached_property)}
FUNCTIONS = {n for n, each in PUBLIC.items() if inspect.isroutine(each)} - PROPERTIES


def sections(name):
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(PUBLIC[name]), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", sorted(FUNCTIONS))
def test_parameters_results_and_errors(name):
    signature, found = inspect.signature(PUBLIC[name]), sections(name)
    heads = re.findall(r"^\S[^:\n]*", found.get("Parameters", ""), flags=re.MULTILINE)
    listed = [word for head in heads for word in re.findall(r"\w+", head)]
    assert listed == [each for each in signature.parameters if each != "self"]
    assert ("Returns" in found) == (signature.return_annotation is not None)
    assert "Raises" in found or name in NEVER_RAISES


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if name in PROPERTIES and "Examples" not in sections(name):
        assert inspect.getdoc(PUBLIC[name])
        return
    text = sections(name)["Examples"]
    example = doctest.DocTestParser().get_doctest(text, {"aoi": aoi}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert tried and not failed
