"""The model of a blueprint at given sizes, with each of its parameters a symbol."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from ... import limits
from ...algebra.symbols import symbol
from ...core.joint import observing
from ...core.model import ModelCore
from ...derivation.chain import Chain
from ...derivation.recurrence import recurrent_part
from ...derivation.refreshing import is_refreshed
from ...errors import AoiError, quoted
from ...parameters.domain import Domain
from ...parameters.origin import Origin
from ...reading.age_changes import assigned
from ...reading.arguments import located
from ...reading.expressions import Formula
from ...reading.indexed import Indexed
from ...reading.states import state_text
from ...reading.whole_numbers import Scope
from ...routes.chain import unrefreshed
from ..assembly import Edge, numbered
from ..dropped_states import doubts_about
from ..own_chain import RateBook, once_each
from ..slots import own_model, weight_key
from .blueprint import Blueprint
from .firings import Firing, Unfolding, values_text

_MOST_NAMED, _MOST_TRIALS, _QUICK_LOOPS = 5, 12, 20_000


class _Step(NamedTuple):
    firing: Firing
    edge: Edge


def build(blueprint: Blueprint, sizes: Scope, observe: object = None) -> ModelCore:
    """`observe` takes the place of the file's own choice."""
    with located(blueprint.path):
        parameters = _declared("parameters", blueprint.parameters, sizes, "size")
        ages = _declared("ages", blueprint.ages, sizes, "states")
        if not ages:
            raise AoiError("at these sizes the model has no age; give larger ones.")
        free = Domain.of({name: Formula.of_symbol(symbol(name)) for name in parameters})
        book = RateBook(free, weight_key(blueprint.is_slotted))
        unfolding = Unfolding(blueprint, sizes, parameters)
        steps = _steps(unfolding, book, ages)
        idle = _never_firing(unfolding, steps)
        try:
            written, chain, dropped = _chain(unfolding, steps, list(ages))
            settings = tuple((name, sp.Integer(value)) for name, value in sizes.items())
            doubts = tuple(f"{blueprint.path}: {doubt}" for doubt in (*idle, *dropped))
            origin = Origin(blueprint.title, (blueprint.path,), settings, doubts)
            model = own_model(origin, book.domain, written, chain, blueprint.is_slotted)
            return _observed(model, chain, blueprint, observe)
        except AoiError as error:
            raise type(error)(" Also, ".join([str(error), *idle[:1]])) from None


def _declared(key: str, listed: Iterable[Indexed], sizes: Scope, limit: str) -> dict[str, None]:
    """All their names, in order. The named limit bounds each family."""
    names: list[str] = []
    for each in listed:
        with located(key):
            names += (own := each.at(sizes, limit))
        limits.check("states", len(names), f"the number of {key}")
        if each.indices and any("-" in name for name in own):
            raise AoiError(f"{key}: {quoted(each.text)} has a negative index; start from 0 or 1.")
    return dict.fromkeys(once_each(key, names))


def _steps(unfolding: Unfolding, book: RateBook, ages: Collection[str]) -> list[_Step]:
    """Those that have the rate 0 are left out, and so are not checked."""
    steps, firings = [], unfolding.firings()
    _check_work(unfolding, firings)
    for firing in firings:
        rule, scope, source, target = firing
        try:
            if not (rate := book.ratio(unfolding.rate(rule, scope))):
                continue
            assigns = assigned(rule.assignments, scope, ages)
        except AoiError as error:
            raise unfolding.placed(error, rule, scope) from None
        steps.append(_Step(firing, Edge(source, target, rate, assigns)))
    return steps


def _check_work(unfolding: Unfolding, firings: Iterable[Firing]) -> None:
    """To count the assignments is far quicker than to make them, which shows their mistakes."""
    count, most, longest = 0, limits.limit("assignments"), limits.limit("states")
    for rule, scope, _, _ in firings:
        for each in rule.assignments:
            with suppress(AoiError):
                least_of = (s.size(scope) for s in each.sources if not each.is_one_by_one)
                count += min(each.ages.size(scope), longest) * min(sum(least_of) or 1, longest)
        if count > most:
            error = limits.exceeded("assignments", "the number of assignments to ages")
            raise unfolding.placed(error, rule, scope)


def _at_sizes(unfolding: Unfolding) -> str:
    return f" at {values_text(unfolding.sizes, unfolding.sizes)}" if unfolding.sizes else ""


def _never_firing(unfolding: Unfolding, steps: Iterable[_Step]) -> list[str]:
    idle = {rule.number for rule in unfolding.blueprint.rules}
    idle -= {step.firing.rule.number for step in steps}
    return [
        f"transition {number} never fires{_at_sizes(unfolding)}. Check its when, its for and "
        f"its {weight_key(unfolding.blueprint.is_slotted)}, or remove it."
        for number in sorted(_idle_when_larger(unfolding, idle))
    ][:_MOST_NAMED]


def _idle_when_larger(unfolding: Unfolding, idle: set[int]) -> set[int]:
    """Those of these transitions that do not fire at larger sizes either, as far as is quick."""
    blueprint, sizes = unfolding.blueprint, unfolding.sizes
    beyond = sorted({max(sizes.values(), default=0), *blueprint.constants})
    trials = [{name: size + 2 for name, size in sizes.items()}]
    trials += [{**sizes, n: c + 2} for c in beyond for n in sizes if c + 2 > sizes[n]]
    for larger in trials[:_MOST_TRIALS] if sizes else ():
        with suppress(AoiError), limits.lowered(loops=_QUICK_LOOPS):
            if idle:
                parameters = _declared("parameters", blueprint.parameters, larger, "size")
                other = Unfolding(blueprint, larger, parameters)
                tried = (f for f in other.firings() if f.rule.number in idle)
                idle = idle - {f.rule.number for f in tried if other.rate(f.rule, f.scope) != 0}
    return idle


def _chain(
    unfolding: Unfolding, steps: Sequence[_Step], ages: list[str]
) -> tuple[Chain, Chain, list[str]]:
    """The chain as written, that on its closed class, and the doubts about what that leaves out."""
    variables, edges = tuple(unfolding.ranges), [step.edge for step in steps]
    if not variables:
        if not edges:
            raise AoiError("a model needs at least one transition.")
        chain = recurrent_part(written := numbered(ages, edges, ages[0]))
        numbers = (step.firing.rule.number for step in steps)
        return written, chain, doubts_about(written, chain, numbers)
    _check_ways_out(unfolding, steps)
    states = sorted({edge.source for edge in edges})
    written = replace(numbered(ages, edges, ages[0], states), variables=variables)
    chain = recurrent_part(written)
    # The start is not the user's choice, so it is no slip to leave it for ever.
    kept = set(chain.states)
    recurring = {step.firing.rule.number for step in steps if step.edge.source in kept}
    passing = {firing.rule.number: firing.source for firing, _ in reversed(steps)}
    doubts = [
        f"transition {number} never fires in the long run{_at_sizes(unfolding)}: the chain never "
        f"returns to the state {state_text(state, variables)}. Add a way back, or remove it."
        for number, state in sorted(passing.items())
        if number not in recurring
    ]
    return written, chain, doubts[:_MOST_NAMED]


def _check_ways_out(unfolding: Unfolding, steps: Sequence[_Step]) -> None:
    variables, sources = tuple(unfolding.ranges), {step.edge.source for step in steps}
    remedy = "so the chain stops there. Add a transition from it, or widen a when."
    if not steps:
        start = state_text(tuple(values.start for values in unfolding.ranges.values()), variables)
        raise AoiError(f"there is no way out of the first state, {start}, {remedy}")
    for firing, edge in steps:
        if edge.target not in sources:
            raise AoiError(
                f"{unfolding.place(firing.rule, firing.scope)} leads to the state "
                f"{state_text(edge.target, variables)}, which has no way out: no transition leaves "
                f"it, {remedy}"
            )


def _observed(model: ModelCore, chain: Chain, blueprint: Blueprint, observe: object) -> ModelCore:
    """The model comes with its first age observed, which need not be refreshed if another is."""
    found = model
    if observe is not None:
        found = observing(model, observe)
    elif blueprint.observe is not None:
        with located("observe"):
            found = replace(observing(model, blueprint.observe), origin=model.origin)
    first = frozenset([chain.observed])
    if found.route is model.route and not is_refreshed(chain, first):
        raise unrefreshed(chain, first)
    return found
