"""The modules that stored pickles name, and that no longer exist.

`pickle` imports a module by its name and takes a class from it. Each name here becomes an empty
module that hands out today's class, or a stand-in from `format1`. No real module may take them.
"""

import sys
from importlib import import_module
from types import ModuleType

_PACKAGE = "aoi_symbolic"

_MOVED = {
    # Format 1.
    "algebra.ratio._unpickle": "pickles.format1.stored_ratio",
    "derivation.chain.Chain": "pickles.format1.Stored",
    "derivation.chain.Jump": "pickles.format1.Stored",
    "derivation.palm.PalmRoute": "pickles.format1.Stored",
    "laws.law.Law": "pickles.format1.stored_law",
    "laws.law.Term": "distributions.rational.distribution.Term",
    "laws.scope.Condition": "pickles.format1.Stored",
    "laws.scope.Scope": "pickles.format1.Stored",
    "models.model.ChainModel": "pickles.format1.StoredChain",
    "models.palm_steps.PalmSteps": "pickles.format1.StoredPalmSteps",
    "models.special.Unbounded": "pickles.format1.StoredQueue",
    "models.special.Window": "pickles.format1.StoredQueue",
    "studies.dimensioning.Solution": "pickles.format1.StoredSolution",
    "studies.simulation._Sample": "analysis.simulation.samples.Sample",
    "studies.verification.Check": "analysis.verification.checks.Check",
    "studies.verification.Verification": "output.text.verification.Verification",
    # Results and other plain records, which Python stores by the name of their class.
    "core.curve_value.CurveValue": "distributions.curve_value.CurveValue",
    "forms.rational.form.Term": "distributions.rational.distribution.Term",
    "models.definition.Transition": "api.own_models.Transition",
    "models.registry.Entry": "spec.catalogue.registry.Entry",
    "reports.every_size.SizeFormula": "api.every_size.SizeFormula",
    "simulators.log.Log": "analysis.simulation.log.DeliveryLog",
    "simulators.log.SeveralAges": "analysis.simulation.log.SeveralAges",
    "studies.checks.Check": "analysis.verification.checks.Check",
    "studies.checks.Verification": "output.text.verification.Verification",
    "studies.samples.Sample": "analysis.simulation.samples.Sample",
    "studies.simulation.Estimate": "analysis.simulation.estimates.Estimate",
    "studies.simulation.Simulation": "pickles.format1.StoredSimulation",
    "studies.solving.answers.Solution": "analysis.optimisation.answers.Solution",
}
_MOVED |= {
    f"models.{module}.{name}": f"models.{name}"
    for module, names in {
        "networks": ["gossip", "line"],
        "servers": ["fcfs", "multisource", "preemptive", "replace", "zero_wait"],
        "slotted": ["aloha", "geo_fcfs", "geo_preemptive", "round_robin"],
        "windows": ["parallel", "tandem", "window"],
    }.items()
    for name in names
}


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        place = _MOVED.get(f"{self.__name__}.{name}".removeprefix(f"{_PACKAGE}."))
        if place is None:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        module, _, new_name = place.rpartition(".")
        return getattr(import_module(f"{_PACKAGE}.{module}"), new_name)


def register() -> None:
    """Make the former modules importable, with those of their packages that are gone too."""
    for place in _MOVED:
        while (place := place.rpartition(".")[0]) not in ("", "algebra", "models"):
            sys.modules[f"{_PACKAGE}.{place}"] = _FormerModule(f"{_PACKAGE}.{place}")
