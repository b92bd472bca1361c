"""What `rate`, `probability` and `average` count in a model."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..algebra.rational_function import RationalFunction
from ..errors import AoiError, choose, located, quoted
from .model import ModelRecord
from .queue import Queue
from .shs.system import HybridSystem
from .syntax.indexed import is_numbered, read_indexed
from .syntax.indexed_rates import names_of
from .syntax.integer_expressions import Scope
from .syntax.quantities import Quantity
from .syntax.state_formulas import read_state_formula, values_by_state
from .syntax.states import State
from .values import at_given_values


class Reward(NamedTuple):
    by_state: dict[State, RationalFunction]
    """For a unit of time in each state as it was written. One that is left out has none."""
    names: frozenset[str] = frozenset()
    """Those of the transitions and the actions which count."""

    def count(self, names: Iterable[str]) -> int:
        return sum(name in self.names for name in names)


def read_reward(model: ModelRecord, quantity: Quantity) -> Reward:
    is_finite = isinstance(model.system, Queue) and model.system.has_shs
    if not (is_finite or isinstance(model.system, HybridSystem)):
        raise AoiError(
            f"{quantity.kind} needs a model with finitely many states and a list of transitions. "
            "Write the model as a model file."
        )
    if model.infinite_rates:
        raise AoiError(f"{quantity.kind} is not available at an infinite rate; give a large one.")
    system = model.as_shs().as_written
    with located(quoted(quantity.name)):
        if quantity.kind != "rate":
            return Reward(_by_state(model, system, quantity))
        known = [*(system.decision.actions if system.decision else ()), *system.named]
        if not known:
            raise AoiError('no transition has a name. In a model file, add one as name = "send".')
        kind = "action or transition" if system.decision else "transition"
        return Reward({}, _counted(quantity.of, known, kind, _sizes(model)))


def _counted(text: str, known: Sequence[str], kind: str, sizes: Scope) -> frozenset[str]:
    """`send[2]` is send2. Unless it is a name itself, `send` stands for send1, send2 and so on."""
    written = read_indexed(text, sizes)
    family = [name for name in known if is_numbered(name, text) and not text[-1].isdigit()]
    names = family if family and text not in known else written.at(sizes)
    return frozenset(choose(kind, name, known) for name in names)


def _sizes(model: ModelRecord) -> dict[str, int]:
    given = (pair for pair in model.origin.settings if pair[0] not in model.domain.names)
    return {name: int(value) for name, value in given if value.is_Integer}


def _by_state(
    model: ModelRecord, system: HybridSystem, quantity: Quantity
) -> dict[State, RationalFunction]:
    tree, domain = read_state_formula(quantity.of), model.domain
    given = {name: value for name, value in model.origin.settings if name not in domain.names}
    known = {*system.variables, *domain.names, *given}
    if age := next((n for n in names_of(tree) if n in system.ages and n not in known), None):
        raise AoiError(
            f"{quantity.kind} takes a formula of the state, and {quoted(age)} is an age. Ask for "
            f'"mean({age})" or "ccdf({age}, 1)".'
        )
    parameters = [*domain.names, *given]
    values = values_by_state(tree, system.states, system.variables, _sizes(model), parameters)
    if quantity.kind == "probability" and not {*values} <= {0, 1}:
        raise AoiError("probability takes a condition, such as n > 0. For a mean, use average.")
    ratios = {value: domain.ratio(at_given_values(value, model)) for value in set(values)}
    return {q: ratios[value] for q, value in zip(system.states, values, strict=True) if value != 0}
