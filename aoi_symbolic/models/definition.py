"""A user's own model: its states, ages, rates and assignments, read and checked."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from numbers import Number

from .. import limits
from ..algebra.ratio import Ratio
from ..algebra.symbols import canonical, name_of, symbol
from ..core.model import ModelCore
from ..derivation.chain import Chain
from ..derivation.recurrence import recurrent_part
from ..errors import AoiError, LimitError, choose, quoted, unknown, warn_of
from ..faces.model import Model
from ..parameters.domain import Condition, Domain
from ..parameters.origin import Origin
from ..printing.text import as_text
from ..reading.arguments import check_parameter_names, located
from ..reading.expressions import Formula, read_formula
from ..reading.parser import is_name
from ..reading.states import read_name, read_state
from ..routes.chain import ChainRoute
from .assembly import NEW, Edge, numbered
from .dropped_states import doubts_about

_CARRY_THE_AGE = (
    'A delivery needs no arithmetic: let the update carry its own age. Add "update" to ages, write '
    'set = { update = "0" } where the update is made, and give that age to the receiver where it '
    'is delivered, as in set = { monitor = "update" }.'
)


@dataclass(frozen=True)
class Transition:
    """A jump from `source` to `target` at `rate`.

    `set` maps an age to 0, to an age, or to "min(a, b, ...)". All its assignments happen at once.
    """

    source: object
    target: object
    rate: object
    set: Mapping[str, object] = field(default_factory=dict)


def markov_model(
    transitions: Iterable[Transition],
    ages: Sequence[str],
    *,
    parameters: Sequence[str] | None = None,
    observe: str | None = None,
    name: str = "a Markov model",
) -> Model:
    """The model with these transitions, as a model file would give it.

    Without `parameters`, they are the names in the rates. `observe` defaults to the first age.
    """
    listed = list(transitions) if isinstance(transitions, Iterable) else [transitions]
    if not all(isinstance(transition, Transition) for transition in listed):
        raise AoiError("transitions must be a list of aoi.Transition(source, target, rate, set).")
    core = define(name, (), parameters, ages, observe, listed)
    warn_of(core.doubts)
    return Model(core)


def define(
    title: object,
    source: Iterable[str],
    parameters: object,
    ages: object,
    observe: object,
    transitions: Sequence[Transition],
) -> ModelCore:
    """Check all that a user wrote, and build the model."""
    if not isinstance(title, str):
        raise AoiError(f"name must be text in quotes, not {quoted(title)}.")
    if not transitions:
        raise AoiError("a model needs at least one transition.")
    limits.check("transitions", len(transitions), "the number of transitions")
    places = [
        f"transition {number} (from {quoted(t.source, 30)} to {quoted(t.target, 30)})"
        for number, t in enumerate(transitions, 1)
    ]
    formulas = []
    for place, transition in zip(places, transitions, strict=True):
        with located(f"{place}: rate"):
            formulas.append(read_formula(transition.rate))
    domain, names = Domain.of(_parameters(parameters, formulas)), _names("ages", ages)
    if not names:
        raise AoiError('a model needs an age, such as ages = ["monitor"].')
    with located("observe"):
        observed = names[0] if observe is None else choose("age", read_name(observe), names)

    known_ages, edges = dict.fromkeys(names), []
    rates: dict[Formula, Ratio] = {}
    for place, transition, formula in zip(places, transitions, formulas, strict=True):
        with located(place):
            ends = read_state(transition.source), read_state(transition.target)
            if formula not in rates:
                rates[formula] = rate = _rate(domain, formula)
                demand = f"the rate {as_text(rate.expr())[:80]} must be positive"
                domain = domain.requiring([Condition(rate, demand, may_be_zero=True)])
            edges.append(Edge(*ends, rates[formula], _assigns(transition.set, known_ages)))
    route, doubts = _route(numbered(names, edges, observed), places)
    return ModelCore(Origin(title, tuple(source), doubts=tuple(doubts)), domain, route)


def _route(written: Chain, places: Sequence[str]) -> tuple[ChainRoute, list[str]]:
    """The route, and the doubts about states that were dropped. A rate of 0 raises no doubt."""
    one = Ratio.constant(written.ring, 1)
    whole = replace(written, jumps=tuple(replace(j, rate=j.rate or one) for j in written.jumps))
    zeros = [place for place, jump in zip(places, written.jumps, strict=True) if not jump.rate]
    doubts = doubts_about(written, recurrent_part(whole))
    try:
        route = ChainRoute(recurrent_part(written))
        if not route.walk.is_refreshed():
            raise AoiError(
                f"the observed age {quoted(written.ages[written.observed])} is never refreshed, so "
                "it grows without bound. Some transition that keeps recurring must set it to 0, or "
                "to an age that is refreshed."
            )
    except LimitError:
        raise
    except AoiError as error:
        causes = [f"{place} has the rate 0; to count, it must be positive." for place in zeros[:1]]
        raise AoiError(" Also, ".join([str(error), *causes, *doubts[:1]])) from None
    return route, doubts


def _parameters(listed: object, rates: Iterable[Formula]) -> dict[str, Formula]:
    """The symbol of each parameter. With no list, they are those that the rates hold."""
    used: dict[str, Formula] = {}
    for rate in rates:
        for parameter in rate.symbols:
            used.setdefault(name_of(parameter), Formula.of_symbol(parameter))
    check_parameter_names(used)
    if listed is None:
        return used
    written = _names("parameters", listed)
    for name in written:
        if not is_name(name):
            raise AoiError(
                f"the parameter {quoted(name)} needs a plain name: a letter, then letters, digits "
                "or underscores."
            )
    names = _names("parameters", [canonical(name) for name in written])
    check_parameter_names(names)
    return {name: used.get(name) or Formula.of_symbol(symbol(name)) for name in names}


def _names(key: str, values: object) -> list[str]:
    if not isinstance(values, list | tuple) or not all(isinstance(v, str) for v in values):
        raise AoiError(f'{key} must be a list of names in quotes, such as {key} = ["a", "b"].')
    names = [read_name(value) for value in values]
    if len(set(names)) < len(names):
        twice = next(name for place, name in enumerate(names) if name in names[:place])
        raise AoiError(f"{key} lists {quoted(twice)} twice; list it once.")
    return names


def _rate(domain: Domain, formula: Formula) -> Ratio:
    for name in map(name_of, formula.symbols):
        if name not in domain.names:
            hint = unknown("parameter", name, domain.names)
            raise AoiError(f"{hint} If it is a new one, add it to parameters.")
    return domain.ratio(formula.expr)


def _assigns(assignments: object, ages: Collection[str]) -> dict[str, Set[str]]:
    if not isinstance(assignments, Mapping):
        raise AoiError('set must be a table, such as set = { packet = "0" }.')
    return {_age(read_name(age), ages): _sources(value, ages) for age, value in assignments.items()}


def _age(name: str, ages: Collection[str]) -> str:
    if name not in ages:
        raise AoiError(f"{unknown('age', name, ages)} If it is a new one, add it to ages.")
    return name


def _sources(value: object, ages: Collection[str]) -> Set[str]:
    """The ages whose least is assigned."""
    if isinstance(value, Number) and not isinstance(value, bool) and not value:
        return NEW
    refusal = f'an age can be set to "0", an age or "min(a, b)", not {quoted(value)}.'
    if not isinstance(value, str):
        raise AoiError(refusal)
    text = unicodedata.normalize("NFC", value)
    if text in ages:
        return {text}
    least = re.fullmatch(r"\s*min\s*\((.*)\)\s*", text, re.DOTALL)
    names = [name.strip() for name in (least[1].split(",") if least else [text])]
    zeros = [name for name in names if name not in ages and re.fullmatch(r"0+(\.0*)?", name)]
    if not all(name in ages or name in zeros or name.isidentifier() for name in names):
        raise AoiError(f"{refusal} {_CARRY_THE_AGE}" if re.search(r"\w\s*[-−+]", text) else refusal)
    sources = {_age(name, ages) for name in names if name not in zeros}
    return NEW if zeros else sources
