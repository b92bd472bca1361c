"""The optimiser behind `aoi solve`: it tries each size, and searches the rates at each."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

from ... import limits
from ...algebra.formulas.digits import to_digits
from ...algebra.symbols import canonical
from ...distributions.abilities import NonRational
from ...errors import AoiError, LimitError, printable, warn_of
from ...progress import track
from ...solvers.selection import construct, select_solver
from ...spec.opening import Subject, source_of
from ...spec.parameters.kinds import Size, Value, brought_in
from ...spec.sources.base import ModelSource, Values
from ...spec.syntax.arguments import find_key, means_infinity, names_in, read_count, split_list
from ...spec.syntax.expressions import TypedFormula, read_number
from ...spec.syntax.irrationals import constants_for
from ...spec.syntax.quantities import metrics_named, read_metric
from ...spec.syntax.ranges import Span, geometric
from ..sweeps.grid import Choices, split_choices
from .answers import Solution, falling, no_solution, solution, span_text, unmet
from .goals import Goal, read_goal
from .one_rate import LineProblem, least_value, minimum
from .problem import Outside, Point, Problem, SearchResult

_POLICY = "policy"
_MOST_RATES = 12


class _Unknowns(NamedTuple):
    """What is sought."""

    spans: dict[str, Span | None]
    """The keys that may take any value, within a range if the user gave one."""
    lists: dict[str, list[Fraction]]
    """The keys whose values are tried one by one."""
    open_ended: list[str]
    """The sizes among these for which the user gave no range."""


def optimise(
    model: Subject,
    given: Mapping[str, object],
    keys: Sequence[str],
    where: str | None,
    minimize: str | None,
    law: str,
    digits: int,
    observe: str | None,
) -> Solution:
    """Read the goal and the unknowns, search, and word the answer. See `aoi.solve`."""
    goal, digits = read_goal(where, minimize), read_count("digits", digits, "precision", 2)
    law = read_metric(law)
    if len(keys) > 1 and goal.objective is None:
        raise AoiError(
            "several parameters have no single least value. Add an objective with --minimize, "
            "such as their sum."
        )
    single, swept = split_choices(given)
    choices = _choices(keys, single, swept)
    source = source_of(model, {**single, **swept}, observe, [law, *metrics_named(goal.quantities)])
    with constants_for(2 * digits):
        unknowns = _unknowns(source, choices)
        fixed, constants = split_constants(source, source.read(single), goal, observe)
    problem = Problem(source, fixed, constants, keys, law, goal, digits)
    generic = problem.generic({})
    said = generic.origin.warnings if generic else ()
    warn_of(said)
    problem.goal = _on_the_tail(problem)
    found, advice = _best(problem, unknowns)
    warn_of(
        warning for warning in problem.model(found.point).origin.warnings if warning not in said
    )
    if found.lack:
        raise no_solution(problem, found, advice)
    return solution(problem, goal, found, [k for k in unknowns.lists if k not in problem.rates])


def split_constants(
    source: ModelSource, values: Values, goal: Goal, observe: str | None
) -> tuple[Values, Values]:
    """The values for the model, and those that only the goal uses."""
    elsewhere = {*brought_in(values), *names_in([observe])}
    constants = {
        key: value
        for key, value in values.items()
        if canonical(key) in goal.names
        and not (source.declared(key) or canonical(key) in elsewhere)
    }
    return {key: value for key, value in values.items() if key not in constants}, constants


def read_keys(vary: object) -> list[str]:
    if isinstance(vary, Iterable) and not isinstance(vary, str):
        keys = [str(key) for key in vary]
    else:
        keys = split_list(str(vary))
    if not (keys and all(keys)):
        raise AoiError("name the parameters to solve for, as in --for lam or --for lam1,lam2.")
    if len({canonical(key) for key in keys}) < len(keys):
        raise AoiError("--for names a parameter twice; name each once.")
    return keys


def asks_for_a_policy(model: Subject, given: Mapping[str, object], keys: Sequence[str]) -> bool:
    """A parameter that is called `policy` keeps its name."""
    if _POLICY not in keys or _POLICY in names_in(given.values()):
        return False
    if source_of(model, given).declared(_POLICY):
        return False
    if len(keys) > 1:
        raise AoiError("solve finds a policy or parameters, not both; give each parameter a value.")
    return True


def _choices(
    keys: Sequence[str], single: Mapping[str, object], swept: Mapping[str, Choices]
) -> dict[str, Choices | None]:
    """The user's list or range for each key that is sought."""
    given, left, choices = [*single, *swept], dict(swept), dict[str, Choices | None]()
    for key in keys:
        own = find_key(key, given) or next((k for k in given if find_key(k, [key])), None)
        if own in single:
            raise AoiError(f"solve is to find {key}, so leave its value out, or give it a range.")
        choices[key] = left.pop(own, None) if own else None
    if left:
        sought = printable(", ".join(keys))
        raise AoiError(f"solve varies only {sought}; give {[*left][0]} a single value.")
    return choices


def _unknowns(source: ModelSource, choices: Mapping[str, Choices | None]) -> _Unknowns:
    found = _Unknowns({}, {}, [])
    for key, own in choices.items():
        parameter = source.parameter(key)
        if not (parameter.is_rate or isinstance(parameter, Size)):
            raise AoiError(f"{key} is not a number; solve for a rate or a size.")
        if isinstance(own, list):
            if any(map(means_infinity, own)):
                raise AoiError(
                    f"solve looks among finite values of {key}; leave inf out of the list."
                )
            found.lists[key] = sorted(read_number(value, key) for value in own)
        elif source.is_continuous(key):
            if own is not None and own.high <= 0:
                raise AoiError(f"{key} must be positive, and its range has no such value.")
            if own is not None and own.low == own.high and len(choices) > 1:
                found.lists[key] = [own.low]
            else:
                found.spans[key] = own
        elif own is not None:
            found.lists[key] = own.values()
        else:
            assert isinstance(parameter, Size)
            sizes = range(parameter.searched_from, parameter.searched_up_to + 1)
            found.lists[key] = [Fraction(size) for size in sizes]
            found.open_ended.append(key)
    limits.check("cells", prod(map(len, found.lists.values())), "the number of values to try")
    if len(found.spans) > _MOST_RATES:
        raise AoiError(
            f"solve finds at most {_MOST_RATES} rates at once. Write some as formulas of the "
            "others, as in lam2=2*lam1."
        )
    return found


def _on_the_tail(problem: Problem) -> Goal:
    """At the far ends of a search, a large model's quantile would take far too many steps."""
    generic, goal = problem.generic({}), problem.goal
    if generic is None:
        return goal
    distribution = construct(generic, problem.law).distribution
    is_large = not (select_solver(generic).is_small or distribution.is_discrete)
    has_atoms = distribution.is_discrete or isinstance(distribution, NonRational)
    bounds = [
        bound.on_the_tail() if is_large or (has_atoms and bound.holds_at_an_atom) else bound
        for bound in goal.bounds
    ]
    return replace(goal, bounds=bounds)


def _scale(values: Iterable[Value]) -> Fraction:
    """A power of ten amid the other rates."""
    numbers = (value.number for value in values if isinstance(value, TypedFormula))
    rates = [number for number in numbers if number and number > 0] or [Fraction(1)]
    middle = geometric(min(rates), max(rates), Fraction(1, 2))
    return Fraction(10) ** to_digits(middle, 1).adjusted()


def _best_in_the_rates(
    problem: Problem, listed: Point, spans: Mapping[str, Span | None]
) -> SearchResult:
    scale = _scale(problem.fixed.values())
    if not spans:
        return problem.finding(listed)._replace(is_global=True)
    if len(spans) == 1:
        line = LineProblem(problem, listed, *next(iter(spans.items())), scale)
        return minimum(line) if problem.goal.objective else least_value(line)
    from .several_rates import SearchRegion, minimum_in_several

    return minimum_in_several(SearchRegion(problem, listed, spans, scale))


def _findings(problem: Problem, unknowns: _Unknowns) -> list[SearchResult]:
    """The best for each combination of listed values, up to the first that ends the search."""
    findings: list[SearchResult] = []
    rows, refusals = list(product(*unknowns.lists.values())), []
    for row in track(rows, ", ".join(unknowns.lists) or "searching"):
        listed = dict(zip(unknowns.lists, row, strict=True))
        try:
            findings.append(_best_in_the_rates(problem, listed, unknowns.spans))
        except LimitError:
            if not (unknowns.open_ended and findings):
                raise
            if len(unknowns.lists) == 1:
                break
        except Outside as error:  # A model may need a size of 2 or more.
            if findings or not unknowns.open_ended:
                raise
            refusals.append(error)
        if problem.goal.objective is None and findings and findings[-1].is_allowed:
            break
    if not findings:
        raise refusals[0]
    warn_of(f"the search leaves out the first sizes, where {error}" for error in refusals[-1:])
    return findings


def _best(problem: Problem, unknowns: _Unknowns) -> tuple[SearchResult, str]:
    """The best finding of all, and any advice on how to search further."""
    findings = _findings(problem, unknowns)
    best = min(findings, key=lambda found: (not found.is_allowed, found.cost))
    if not unknowns.lists:
        return best, ""
    tried = {key: [found.point[key] for found in findings] for key in unknowns.lists}
    searched = " and ".join(span_text(key, values) for key, values in tried.items())
    at_the_end = [
        key for key in tried if key not in problem.rates and best.point[key] == max(tried[key])
    ]
    advice = "".join(
        f" To search further, give a range such as {printable(key)}=1..{2 * best.point[key]}."
        for key in at_the_end[:1]
    )
    if not best.is_allowed:
        return best._replace(lack=best.lack or unmet(problem, searched)), advice
    if problem.goal.objective is None or best.lack:
        return best, advice
    if set(at_the_end) & set(unknowns.open_ended):
        return best._replace(lack=falling(problem, searched)), advice
    if unknowns.open_ended == problem.keys == [problem.goal.objective.text]:
        return best._replace(reason=f"the constraints allow no smaller value, for {searched}"), ""
    if unknowns.open_ended:
        reason = f"it is the least for {searched}, and larger sizes were not tried"
        return best._replace(is_global=False, reason=reason), ""
    if doubtful := [found for found in findings if not found.is_global]:
        reason = doubtful[0].reason or "some of the searches found no minimum"
        return best._replace(is_global=False, reason=reason), ""
    return best._replace(reason=f"each value that you gave was tried, for {searched}"), ""
