"""The migration of pickles of format 1, which hold the classes of that release field by field.

`pickle` makes an empty stand-in and hands it those fields; the stand-in then turns into today's
object. Three names of that format still lead to real code: `Ring`, `Chain` and `Jump` take their
fields as they did, and `algebra/ratio.py` keeps `_unpickle`.
"""

from typing import Any

from ..algebra.ratio import Ratio
from ..core.law import LawCore
from ..core.model import ModelCore
from ..derivation.chain import Chain, Jump
from ..forms.rational.form import RationalForm, Term
from ..parameters import domain
from ..parameters.origin import Origin
from ..reading.quantities import LAWS
from ..reading.states import read_state
from ..routes.chain import ChainRoute
from ..routes.route import Route
from ..routes.unbounded import UnboundedRoute
from ..routes.window import WindowRoute
from . import law, model, palm
from .access import core_of

__all__ = ["Term"]

Fields = dict[str, Any]


class _Record:
    """It only holds its fields."""

    def __setstate__(self, fields: Fields) -> None:
        self.fields = fields


class Condition(_Record):
    pass


class PalmRoute(_Record):
    pass


class Scope(_Record):
    def parts(self) -> tuple[Origin, domain.Domain]:
        old = self.fields
        pairs = ((each.fields["value"], each.fields["demand"]) for each in old["conditions"])
        conditions = tuple(
            domain.Condition(value, demand, domain.is_demand_on_a_rate(demand))
            for value, demand in pairs
        )
        origin = Origin(old["title"], old["source"], old["settings"])
        return origin, domain.Domain(old["ring"], conditions)


def Law(scope: Scope, transform: Ratio, name: str) -> law.Law:
    return law.Law(LawCore(*scope.parts(), RationalForm(transform), name))


def _become(stand_in: object, face: object) -> None:
    vars(stand_in).update(vars(face))
    object.__setattr__(stand_in, "__class__", type(face))


def _model(fields: Fields, route: Route) -> model.Model:
    derived = {name: core_of(fields[name]).form for name in LAWS if name in fields}
    origin, parameters = fields["_scope"].parts()
    return model.Model(ModelCore(origin, parameters, route, derived))


class Window(model.Model):
    def __setstate__(self, fields: Fields) -> None:
        _become(self, _model(fields, WindowRoute(fields["_imax"], fields["_lam"], fields["_mu"])))


class Unbounded(model.Model):
    def __setstate__(self, fields: Fields) -> None:
        _become(self, _model(fields, UnboundedRoute(fields["_lam"], fields["_mu"])))


class ChainModel(model.Model):
    def __setstate__(self, fields: Fields) -> None:
        old = fields["_chain"]
        jumps = tuple(Jump(j.source, j.target, j.rate, j.assigns) for j in old.jumps)
        states = tuple(map(read_state, old.states))
        chain = Chain(old.ring, states, old.ages, old.observed, jumps)
        _become(self, _model(fields, ChainRoute(chain)))


class PalmSteps(palm.PalmSteps):
    def __setstate__(self, fields: Fields) -> None:
        old = fields["_route"].fields
        _become(self, palm.palm(_model(fields, WindowRoute(old["imax"], old["lam"], old["mu"]))))
