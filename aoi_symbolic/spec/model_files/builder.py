"""The one model builder: from a specification at given sizes to its model record."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from ... import limits
from ...algebra.symbols import name_of, symbol
from ...errors import AoiError, located, quoted
from ..model import ModelRecord
from ..observation import observing
from ..parameters.domain import Domain
from ..parameters.origin import Origin
from ..shs.assembly import Edge, numbered
from ..shs.finite_age import require_refreshed
from ..shs.immediate import vanishing_order
from ..shs.outcomes import idle_expiries
from ..shs.recurrence import recurrent_part
from ..shs.system import Clock, HybridSystem
from ..syntax.expressions import TypedFormula
from ..syntax.indexed import Indexed
from ..syntax.integer_expressions import NEVER, Scope
from ..syntax.resets import assigned
from ..syntax.states import State, state_text
from ..syntax.time_distributions import WrittenTime, time_text
from ..time_parameter import TimeParameter
from .ages import Guards, with_speeds
from .clocks import clock_times
from .decisions import with_decision
from .names import RateBook, once_each
from .slotted_time import own_model
from .specification import ModelSpecification
from .state_space import Firing, StateSpace, values_text
from .transient_states import warnings_about

_MOST_NAMED, _MOST_TRIALS, _QUICK_LOOPS = 5, 12, 20_000


class _Step(NamedTuple):
    firing: Firing
    edge: Edge


def build(
    specification: ModelSpecification,
    sizes: Scope,
    observe: object = None,
    given_times: Mapping[str, WrittenTime] = {},
    numbers: Mapping[str, TypedFormula] = {},
) -> ModelRecord:
    """`observe` and the `given_times` take the place of the file's own choices.

    Of the `numbers` that its parameters will get, only those in the shape of a time go in now.
    """
    with located(specification.path) if specification.path else nullcontext():
        parameters = _declared("parameters", specification.parameters, sizes, "size")
        ages = _declared("ages", specification.ages, sizes, "states")
        if not ages:
            raise AoiError("at these sizes the model has no age; give larger ones.")
        times = clock_times(specification.clocks, given_times, sizes, parameters)
        own = [specification.symbols.get(name, symbol(name)) for name in parameters]
        own += [v for time in times.values() for v in time.symbols if name_of(v) not in parameters]
        free = Domain.of({name_of(v): TypedFormula.of_symbol(v) for v in own})
        clocks = [_clock(name, time, numbers, free) for name, time in times.items()]
        book = RateBook(free.requiring(c for _, time in clocks for c in time.conditions()))
        state_space = StateSpace(specification, sizes, parameters)
        steps, expiries = _steps(state_space, book, ages, list(times))
        idle, dropped = _never_firing(state_space, steps), list[str]()
        try:
            written, system, dropped = _chain(state_space, steps, expiries, list(ages), clocks)
            named = tuple(
                dict.fromkeys(name for rule in specification.rules for name in rule.names)
            )
            system = replace(with_speeds(system, state_space, book), named=named)
            settings = tuple((name, sp.Integer(value)) for name, value in sizes.items())
            warnings = dropped
            if specification.path and not specification.is_literal:
                warnings = [f"{specification.path}: {warning}" for warning in (*idle, *dropped)]
            source = (specification.path,) if specification.path else ()
            texts = {name: time_text(time.name, time.exprs) for name, time in given_times.items()}
            words = [f"{name}={text.replace(' ', '')}" for name, text in texts.items()]
            title = specification.title + "".join(f", {n} = {t[:120]}" for n, t in texts.items())
            origin = Origin(title, source and (*source, *words), settings, tuple(warnings))
            coming = {name: value.number or Fraction() for name, value in numbers.items()}
            model = own_model(
                origin, book.domain, written, system, specification.is_slotted, coming
            )
            return _observed(model, specification, observe)
        except AoiError as error:
            raise type(error)(" Also, ".join([str(error), *idle[:1], *dropped[:1]])) from None


def _clock(
    name: str, time: WrittenTime, numbers: Mapping[str, TypedFormula], domain: Domain
) -> Clock:
    """The shape decides whether a gamma time is phase-type, so its number goes in at once."""
    shapes = {key: numbers[key] for key in time.shape_names & numbers.keys()}
    return Clock(name, TimeParameter(name).time(time.at(shapes), domain))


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


def _steps(
    state_space: StateSpace, book: RateBook, ages: Collection[str], clocks: Sequence[str]
) -> tuple[list[_Step], list[Edge]]:
    """The transitions that can happen, and the expiries of clocks that change nothing.

    In format 2, those that have the rate 0 and no action are left out, and so are not checked.
    """
    steps, running, firings = [], [], state_space.firings()
    guards, one = Guards(state_space, book, list(ages)), book.ratio(sp.S.One, "probability")
    _check_work(state_space, firings)
    places = {name: place for place, name in enumerate(clocks)}
    immediate = (each for each in firings if each.rule.trigger.is_immediate and not each.clauses)
    vanishing = {each.source for each in immediate if state_space.rate(each.rule, each.scope) != 0}

    def named(names: Iterable[Indexed], scope: Scope) -> list[int]:
        return [places[name] for each in names for name in each.among(places, "clock", scope)]

    for firing in firings:
        rule, scope, source, target, _ = firing
        weight, clock, is_immediate, restart = rule.trigger
        try:
            own = named([clock], scope)[0] if clock else None
            guard = guards.of(firing)
            running += (
                [] if own is None else [Edge(source, source, one * 0, clock=own, guard=guard)]
            )
            if source in vanishing and not is_immediate:
                continue
            rate = book.ratio(state_space.rate(rule, scope), weight)
            if not (rate or rule.action or state_space.specification.is_literal):
                continue
            resets, again = assigned(rule.assignments, scope, ages), named(restart, scope)
        except AoiError as error:
            raise state_space.placed(error, rule, scope) from None
        edge = Edge(
            source,
            target,
            rate,
            resets,
            own,
            is_immediate,
            frozenset(again),
            names=rule.names,
            guard=guard,
        )
        steps.append(_Step(firing, edge))
    edges = [step.edge for step in steps]
    if vanishing:  # A loop among them comes before the mistakes that it causes.
        system = numbered(list(ages), edges, next(iter(ages)))
        vanishing_order(replace(system, variables=tuple(state_space.ranges)))
    if any(edge.guard for edge in (*edges, *running)):  # The sums then depend on the ages.
        shown = {(edge.source, edge.clock, edge.guard) for edge in edges if edge.rate}
        return steps, [e for e in running if (e.source, e.clock, e.guard) not in shown]

    def place(state: State) -> str:
        return f" in the state {quoted(state_text(state, [*state_space.ranges]))}"

    pairs = [(edge.source, edge.clock) for edge in running if edge.clock is not None]
    rests, conditions = idle_expiries(edges, pairs, clocks, place, one)
    book.require(conditions)
    return steps, [Edge(q, q, rest, clock=clock) for (q, clock), rest in rests.items()]


def _check_work(state_space: StateSpace, firings: Iterable[Firing]) -> None:
    """To count the assignments is far quicker than to make them, which shows their mistakes."""
    count, most, longest = 0, limits.limit("assignments"), limits.limit("states")
    for rule, scope, *_ in firings:
        for each in rule.assignments:
            with suppress(AoiError):
                least_of = (s.size(scope) for s in each.sources if not each.is_one_by_one)
                count += min(each.ages.size(scope), longest) * min(sum(least_of) or 1, longest)
        if count > most:
            error = limits.exceeded("assignments", "the number of assignments to ages")
            raise state_space.placed(error, rule, scope)


def _at_sizes(state_space: StateSpace) -> str:
    return f" at {values_text(state_space.sizes, state_space.sizes)}" if state_space.sizes else ""


def _never_firing(state_space: StateSpace, steps: Iterable[_Step]) -> list[str]:
    """A sentence on each transition that never fires. A clock that never runs is an error."""
    specification = state_space.specification
    meant = {rule.number for rule in specification.rules if rule.when != NEVER}
    idle = meant - {step.firing.rule.number for step in steps}
    idle = _idle_when_larger(state_space, idle)
    firing = meant - idle
    used = (rule.trigger.clock for rule in specification.rules if rule.number in firing)
    stems = {clock.stem for clock in used if clock}
    for names, _ in specification.clocks:
        if stems.isdisjoint([names.stem, *names.at(state_space.sizes)]):
            raise AoiError(
                f"the clock {quoted(names.text)} never runs{_at_sizes(state_space)}, because no "
                "state in which time passes enables a transition with this clock. Add such a "
                "transition, correct its key when, or remove the clock."
            )
    if specification.is_literal:  # These sentences go only with an error.
        rules = (
            step.firing.rule for step in steps if not (step.edge.rate or step.firing.rule.action)
        )
        return [
            f"{state_space.place(rule, {})} has the {rule.trigger.weight} 0, so it has no effect. "
            "Make it positive, or remove it."
            for rule in rules
        ]
    return [
        f"transition {rule.number} never fires{_at_sizes(state_space)}. Check its keys when, for "
        f"and {rule.trigger.weight}, or remove it."
        for rule in specification.rules
        if rule.number in idle
    ][:_MOST_NAMED]


def _idle_when_larger(state_space: StateSpace, idle: set[int]) -> set[int]:
    """Those of these transitions that do not fire at larger sizes either, as far as is quick."""
    specification, sizes = state_space.specification, state_space.sizes
    beyond = sorted({max(sizes.values(), default=0), *specification.constants})
    trials = [{name: size + 2 for name, size in sizes.items()}]
    trials += [{**sizes, n: c + 2} for c in beyond for n in sizes if c + 2 > sizes[n]]
    for larger in trials[:_MOST_TRIALS] if sizes else ():
        with suppress(AoiError), limits.lowered(loops=_QUICK_LOOPS):
            if idle:
                parameters = _declared("parameters", specification.parameters, larger, "size")
                other = StateSpace(specification, larger, parameters)
                tried = (f for f in other.firings() if f.rule.number in idle)
                idle = idle - {f.rule.number for f in tried if other.rate(f.rule, f.scope) != 0}
    return idle


def _chain(
    state_space: StateSpace,
    steps: Sequence[_Step],
    expiries: Sequence[Edge],
    ages: list[str],
    clocks: Sequence[Clock],
) -> tuple[HybridSystem, HybridSystem, list[str]]:
    """The SHS as written, its closed class, and the warnings about what that leaves out."""
    variables, edges = tuple(state_space.ranges), [*(step.edge for step in steps), *expiries]
    if state_space.specification.has_actions:
        _check_ways_out(state_space, steps)
        order = sorted({edge.source for edge in edges}) if variables else ()
        written = replace(numbered(ages, edges, ages[0], order), variables=variables)
        return written, *with_decision(written, state_space, [step.firing for step in steps])
    if not variables:
        if not edges:
            raise AoiError("a model needs at least one transition.")
        written = replace(numbered(ages, edges, ages[0]), clocks=tuple(clocks))
        # A state that only a rate of 0 cuts off is no slip.
        positive = (replace(t, rate=t.rate or t.rate + 1) for t in written.transitions)
        connected = recurrent_part(replace(written, transitions=tuple(positive)))
        dropped = warnings_about(written, connected, (step.firing.rule.number for step in steps))
        return written, recurrent_part(written), dropped
    _check_ways_out(state_space, steps)
    states = sorted({edge.source for edge in edges})
    written = numbered(ages, edges, ages[0], states)
    written = replace(written, variables=variables, clocks=tuple(clocks))
    system = recurrent_part(written)
    # The start is not the user's choice, so it is no slip to leave it for ever.
    kept = set(system.states)
    recurring = {step.firing.rule.number for step in steps if step.edge.source in kept}
    passing = {firing.rule.number: firing.source for firing, _ in reversed(steps)}
    warnings = [
        f"transition {number} never fires in the long run{_at_sizes(state_space)}: the chain never "
        f"returns to the state {state_text(state, variables)}. Add a way back, or remove it."
        for number, state in sorted(passing.items())
        if number not in recurring
    ]
    return written, system, warnings[:_MOST_NAMED]


def _check_ways_out(state_space: StateSpace, steps: Sequence[_Step]) -> None:
    variables, sources = tuple(state_space.ranges), {step.edge.source for step in steps}
    remedy = "so the chain stops there. Add a transition from it, or loosen a condition in when."
    if not steps:
        start = state_text(tuple(values.start for values in state_space.ranges.values()), variables)
        raise AoiError(f"there is no way out of the first state, {start}, {remedy}")
    for firing, edge in steps:
        if edge.target not in sources:
            raise AoiError(
                f"{state_space.place(firing.rule, firing.scope)} leads to the state "
                f"{state_text(edge.target, variables)}, which has no way out: no transition leaves "
                f"it, {remedy}"
            )


def _observed(
    model: ModelRecord, specification: ModelSpecification, observe: object
) -> ModelRecord:
    """The model comes with its first age observed, which need not be refreshed if another is."""
    first = model.system
    if observe is not None:
        model = observing(model, observe)
    elif specification.observe is not None:
        with located("observe"):
            model = replace(observing(model, specification.observe), origin=model.origin)
    if model.system is first:
        require_refreshed(model.as_shs())
    return model
