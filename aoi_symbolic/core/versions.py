"""A model with a rate of versions, which gives it the law `version_age`."""

from ..algebra.symbols import name_of
from ..errors import AoiError
from ..parameters.domain import Condition
from ..parameters.origin import settings_of
from ..printing.text import as_text
from ..reading.arguments import VERSION_RATE, read_rate
from ..reading.expressions import Formula
from ..routes.versions import VersionRoute
from .model import ModelCore
from .values import final_values


def with_versions(model: ModelCore, rate: Formula) -> ModelCore:
    """A name in the rate stands for the model's parameter, or for its value. A new one is added."""
    model.route.require_version_age()
    domain, route = model.domain, model.route
    given = {name: v.expr for name, v in final_values(model).items() if name not in domain.names}
    expr = rate.expr.xreplace({v: given.get(name_of(v), v) for v in rate.symbols})
    if rate.is_infinite or expr.is_infinite:
        raise AoiError(f"{VERSION_RATE} must be finite; give a number or a name.")
    known = read_rate(VERSION_RATE, expr)
    if new := [v for v in known.symbols if name_of(v) not in domain.names]:
        change = domain.widening(new)
        domain, route = change.domain, route.substituted(change)
    ratio = domain.ratio(known.expr)
    demand = f"{VERSION_RATE} must be positive, but it is {as_text(known.expr)[:80]}"
    domain = domain.requiring([Condition(ratio, demand, may_be_zero=True)])
    is_own_name = VERSION_RATE in (*model.domain.names, *given)
    origin = model.origin.with_settings(() if is_own_name else settings_of({VERSION_RATE: known}))
    return ModelCore(origin, domain, VersionRoute(route, ratio))
