"""A model with a rate of versions, which gives it the metric `version_age`."""

from dataclasses import replace

from ..algebra.formulas.infix import as_text
from ..algebra.symbols import name_of
from ..errors import AoiError
from .given import GivenDistribution
from .model import ModelRecord, System
from .parameters.domain import Condition
from .parameters.origin import settings_of
from .queue import Queue
from .shs.system import HybridSystem
from .syntax.arguments import VERSION_RATE, read_rate
from .syntax.expressions import TypedFormula
from .values import final_values


def with_versions(model: ModelRecord, rate: TypedFormula) -> ModelRecord:
    """A name in the rate stands for the model's parameter, or for its value. A new one is added."""
    _require_version_age(model.system)
    domain, widened = model.domain, model
    given = {name: v.expr for name, v in final_values(model).items() if name not in domain.names}
    expr = rate.expr.xreplace({v: given.get(name_of(v), v) for v in rate.symbols})
    if rate.is_infinite or expr.is_infinite:
        raise AoiError(f"{VERSION_RATE} must be finite; give a number or a name.")
    known = read_rate(VERSION_RATE, expr)
    if new := [v for v in known.symbols if name_of(v) not in domain.names]:
        widened = model.changed(domain.widening(new))
        domain = widened.domain
    ratio = domain.ratio(known.expr)
    demand = f"{VERSION_RATE} must be positive, but it is {as_text(known.expr)[:80]}"
    domain = domain.requiring([Condition(ratio, demand, may_be_zero=True)])
    is_own_name = VERSION_RATE in (*model.domain.names, *given)
    origin = model.origin.with_settings(() if is_own_name else settings_of({VERSION_RATE: known}))
    return replace(widened, origin=origin, domain=domain, version_rate=ratio.lifted(widened.ring))


def _require_version_age(system: System) -> None:
    """The age has to be the time since one update was generated, in continuous time."""
    match system:
        case HybridSystem(is_slotted=True) | Queue(is_slotted=True):
            raise AoiError(
                "the version age is defined only for models in continuous time. For a slotted "
                "model, ask for the age."
            )
        case HybridSystem(is_weighted=True):
            raise AoiError(
                "a weighted sum of ages has no version age. Observe one age, or their min or max."
            )
        case HybridSystem(speeds=speeds) if speeds:
            raise AoiError(
                "a model with the key speed has no version age, since its ages are not times. Ask "
                "for the age."
            )
        case GivenDistribution(metric, given) if metric not in ("", "age") or given.is_discrete:
            raise AoiError("the version age needs the age in continuous time; give a model.")
