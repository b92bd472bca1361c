"""Format 1, whose pickles hold the classes of that release field by field.

`pickle` makes an empty stand-in and hands it those fields. The stand-in then turns into today's
object. `Ring` is the one class of that format which still takes its fields itself.
"""

from array import array
from typing import Any

import numpy as np

from ..algebra.rational_function import RationalFunction
from ..analysis.optimisation.answers import Solution
from ..analysis.simulation.estimates import WARM_UP, Simulation
from ..analysis.simulation.log import DeliveryLog
from ..api.access import core_of
from ..api.law import Law
from ..api.model import Model
from ..api.palm import PalmSteps, palm
from ..distributions.rational.distribution import RationalDistribution
from ..distributions.record import LawRecord
from ..solvers.selection import derived
from ..spec.model import ModelRecord, System
from ..spec.parameters.domain import Condition, Domain
from ..spec.parameters.origin import Origin
from ..spec.queue import exponential_queue
from ..spec.shs.system import HybridSystem, ShsTransition
from ..spec.syntax.quantities import METRICS
from ..spec.syntax.states import read_state
from .format2 import is_demand_on_a_rate

Fields = dict[str, Any]


class Stored:
    """A stand-in that only holds its fields."""

    def __setstate__(self, fields: Fields) -> None:
        self.fields = fields


def _head(scope: Stored) -> tuple[Origin, Domain]:
    old = scope.fields
    pairs = ((each.fields["value"], each.fields["demand"]) for each in old["conditions"])
    conditions = tuple(
        Condition(value, demand, is_demand_on_a_rate(demand)) for value, demand in pairs
    )
    return Origin(old["title"], old["source"], old["settings"]), Domain(old["ring"], conditions)


def stored_law(scope: Stored, transform: RationalFunction, name: str) -> Law:
    return Law(LawRecord(*_head(scope), RationalDistribution(transform), name))


stored_ratio = RationalFunction.from_data


def _become(stand_in: object, public: object) -> None:
    vars(stand_in).update(vars(public))
    object.__setattr__(stand_in, "__class__", type(public))


def _model(fields: Fields, system: System) -> Model:
    record = ModelRecord(*_head(fields["_scope"]), system)
    derived(record).update(
        {name: core_of(fields[name]).distribution for name in METRICS if name in fields}
    )
    return Model(record)


class StoredQueue(Model):
    def __setstate__(self, fields: Fields) -> None:
        imax = fields.get("_imax")
        queue = exponential_queue("window" if imax else "drop", imax, fields["_lam"], fields["_mu"])
        _become(self, _model(fields, queue))


class StoredChain(Model):
    def __setstate__(self, fields: Fields) -> None:
        old = fields["_chain"].fields
        rows = (each.fields for each in old["jumps"])
        transitions = tuple(
            ShsTransition(t["source"], t["target"], t["rate"], t["assigns"]) for t in rows
        )
        states = tuple(map(read_state, old["states"]))
        system = HybridSystem(old["ring"], states, old["ages"], old["observed"], transitions)
        _become(self, _model(fields, system))


class StoredPalmSteps(PalmSteps):
    def __setstate__(self, fields: Fields) -> None:
        old = fields["_route"].fields
        queue = exponential_queue("window", old["imax"], old["lam"], old["mu"])
        _become(self, palm(_model(fields, queue)))


class StoredSolution(Solution):
    def __setstate__(self, fields: Fields) -> None:
        values = {fields["parameter"]: fields["value"]}
        _become(self, Solution(**fields, values=values, is_global=False, note=""))


class StoredSimulation(Simulation):
    """Format 1 has the times of the deliveries, without the warm-up. Format 2 has a log."""

    def __setstate__(self, fields: Fields) -> None:
        if "_log" in fields:
            _become(self, Simulation(fields["_log"]))
            return
        times, births, count = fields["_times"], fields["_births"], len(fields["_times"])
        warm_up = next(n for n in range(count) if n == int(WARM_UP * (count + n)))

        def column(values: Any) -> "array[float]":
            return array("d", [0] * (warm_up + count - len(values)) + [*values])

        gaps, gains, occupancy = (
            column(np.diff(each)) for each in (times, births, fields["_occupancy"])
        )
        _become(
            self,
            Simulation(DeliveryLog(gaps, column(times - births), gains, occupancy, fields["_mu"])),
        )
