"""A user's own model: its states, ages, rates and assignments, read and checked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from .. import limits
from ..algebra.ratio import Ratio
from ..algebra.symbols import name_of, symbol
from ..core.model import ModelCore
from ..derivation.chain import Chain
from ..derivation.recurrence import recurrent_part
from ..derivation.refreshing import is_refreshed
from ..errors import AoiError, LimitError, choose, quoted, unknown, warn_of
from ..faces.model import Model
from ..parameters.domain import Domain
from ..parameters.origin import Origin
from ..reading.age_changes import assigned, read_set
from ..reading.arguments import check_parameter_names, located
from ..reading.expressions import Formula, read_formula
from ..reading.states import read_name, read_state
from ..routes.chain import unrefreshed
from .assembly import Edge, numbered
from .dropped_states import doubts_about
from .own_chain import RateBook, once_each, parameter_name, read_ages, read_names, read_title
from .slots import misplaced, own_model, read_time, weight_key


@dataclass(frozen=True)
class Transition:
    """A jump from `source` to `target` at `rate`; in slotted time, with `probability`.

    `set` maps an age to 0, to an age, or to "min(a, b, ...)". All its assignments happen at once.
    """

    source: object
    target: object
    rate: object = None
    set: Mapping[str, object] = field(default_factory=dict)
    probability: object = field(default=None, kw_only=True)


def _weight(transition: Transition, is_slotted: bool) -> object:
    """A probability may also be given by position, in the place of the rate."""
    if transition.probability is None:
        return transition.rate
    if transition.rate is not None or not is_slotted:
        raise misplaced("rate" if is_slotted else "probability")
    return transition.probability


def markov_model(
    transitions: Iterable[Transition],
    ages: Sequence[str],
    *,
    parameters: Sequence[str] | None = None,
    observe: str | None = None,
    name: str = "a Markov model",
    time: str = "continuous",
) -> Model:
    """The model with these transitions, as a model file would give it.

    Without `parameters`, they are the names in the rates. `observe` defaults to the first age.
    With `time="slotted"`, what the probabilities out of a state leave of 1 is an empty slot.
    """
    listed = list(transitions) if isinstance(transitions, Iterable) else [transitions]
    if not all(isinstance(transition, Transition) for transition in listed):
        raise AoiError("transitions must be a list of aoi.Transition(source, target, rate, set).")
    core = define(name, (), parameters, ages, observe, listed, read_time(time))
    warn_of(core.origin.doubts)
    return Model(core)


def define(
    title: object,
    source: Iterable[str],
    parameters: object,
    ages: object,
    observe: object,
    transitions: Sequence[Transition],
    is_slotted: bool = False,
) -> ModelCore:
    """Check all that a user wrote, and build the model."""
    title = read_title(title)
    if not transitions:
        raise AoiError("a model needs at least one transition.")
    limits.check("transitions", len(transitions), "the number of transitions")
    places = [
        f"transition {number} (from {quoted(t.source, 30)} to {quoted(t.target, 30)})"
        for number, t in enumerate(transitions, 1)
    ]
    formulas, word = [], weight_key(is_slotted)
    for place, transition in zip(places, transitions, strict=True):
        with located(place):
            weight = _weight(transition, is_slotted)
        with located(f"{place}: {word}"):
            formulas.append(read_formula(weight, rounds=True))
    domain, names = Domain.of(_parameters(parameters, formulas)), read_ages(ages)
    with located("observe"):
        observed = names[0] if observe is None else choose("age", read_name(observe), names)

    known_ages, book, edges = dict.fromkeys(names), RateBook(domain, word), []
    for place, transition, formula in zip(places, transitions, formulas, strict=True):
        with located(place):
            ends = read_state(transition.source), read_state(transition.target)
            _check_names(formula, domain)
            rate, assignments = book.ratio(formula.expr), read_set(transition.set, known_ages)
            edges.append(Edge(*ends, rate, assigned(assignments, {}, known_ages)))
    written = numbered(names, edges, observed)
    chain, doubts = _closed_class(written, places, word)
    origin = Origin(title, tuple(source), doubts=tuple(doubts))
    return own_model(origin, book.domain, written, chain, is_slotted)


def _closed_class(written: Chain, places: Sequence[str], word: str) -> tuple[Chain, list[str]]:
    """That chain, and the doubts about states that were dropped. A rate of 0 raises no doubt."""
    one = Ratio.constant(written.ring, 1)
    whole = replace(written, jumps=tuple(replace(j, rate=j.rate or one) for j in written.jumps))
    zeros = [place for place, jump in zip(places, written.jumps, strict=True) if not jump.rate]
    doubts = doubts_about(written, recurrent_part(whole), range(1, len(places) + 1))
    try:
        chain, observed = recurrent_part(written), frozenset([written.observed])
        if not is_refreshed(chain, observed):
            raise unrefreshed(chain, observed)
    except LimitError:
        raise
    except AoiError as error:
        causes = [
            f"{place} has the {word} 0; to count, it must be positive." for place in zeros[:1]
        ]
        raise AoiError(" Also, ".join([str(error), *causes, *doubts[:1]])) from None
    return chain, doubts


def _parameters(listed: object, rates: Iterable[Formula]) -> dict[str, Formula]:
    """The symbol of each parameter. With no list, they are those that the rates hold."""
    used: dict[str, Formula] = {}
    for rate in rates:
        for parameter in rate.symbols:
            used.setdefault(name_of(parameter), Formula.of_symbol(parameter))
    check_parameter_names(used)
    if listed is None:
        return used
    names = once_each("parameters", map(parameter_name, read_names("parameters", listed)))
    return {name: used.get(name) or Formula.of_symbol(symbol(name)) for name in names}


def _check_names(rate: Formula, domain: Domain) -> None:
    for name in map(name_of, rate.symbols):
        if name not in domain.names:
            hint = unknown("parameter", name, domain.names)
            raise AoiError(f"{hint} If it is a new one, add it to parameters.")
