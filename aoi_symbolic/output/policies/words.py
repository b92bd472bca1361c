"""An optimal policy and its value in words, as a paper would state them."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from ...algebra.formulas.digits import decimal_text
from ...analysis.policies.request import PolicyRequest
from ...analysis.policies.search import Finding, rounded_down
from ...errors import printable
from ...spec.model_files.under_policy import probability_text
from ...spec.shs.boxes import boxes_by_label
from ...spec.shs.decision import Box, Choice, IntegerInterval, Policy, Rule
from ...spec.shs.system import HybridSystem
from ...spec.syntax.states import state_name

_MOST_LINES, _WIDTH = 60, 96
_CUT = "The rules stop at these ages, because higher ones are too rare to change the digits."


def value_lines(request: PolicyRequest, finding: Finding) -> list[str]:
    """The objective, the bound, and each average that the goal names."""
    assert request.goal.objective is not None
    candidate, digits = finding.candidate, finding.digits or request.digits
    value = _known_digits(candidate.value, candidate.error, digits)
    if finding.digits:
        value = bound = decimal_text(Decimal(0 if candidate.is_zero else candidate.value), digits)
    else:
        bound = rounded_down(min(finding.bound, candidate.value), digits)
    objective = printable(request.goal.objective.text)
    lines = [f"{objective} = {value}", f"lower bound = {bound}"]
    if not finding.digits:
        gap = candidate.value + candidate.error - finding.bound
        lines.append(f"gap = {rounded_down(-gap, 2).removeprefix('-')}")
    values = candidate.values
    for name, own, error in zip(request.costs.names, values.averages, values.errors, strict=True):
        if name != objective:
            lines.append(f"{name} = {_known_digits(own, error, request.digits)}")
    return lines


def _known_digits(value: float, error: float, digits: int) -> str:
    if error and abs(value) < 100 * error:
        return f"0 to within {rounded_down(-abs(value) - error, 1).removeprefix('-')}"
    known = math.floor(math.log10(abs(value) / error)) - 1 if error else digits
    return decimal_text(Decimal(value), min(digits, known))


def policy_lines(system: HybridSystem, finding: Finding) -> list[str]:
    """A sentence on the kind of the policy, and then its rules."""
    policy, lines = finding.candidate.policy, []
    for place, rule in rules_by_place(system, policy):
        own = _curve(rule, least_reading(system)) or list(_strips(rule))
        if place and len(own) == 1:
            lines.append(f"{place}: {own[0]}")
        else:
            lines += [f"{place}:", *(f"  {line}" for line in own)] if place else own
    if len(lines) <= _MOST_LINES:
        cut = [_CUT] if finding.is_cut else []
        return [f"The policy {_kind(policy)}:", *(f"  {line}".rstrip() for line in lines), *cut]
    randomised = [
        f"  {', '.join(filter(None, [place, _box_text(box)]))}: {choice_text(choice)}"
        for place, rule in rules_by_place(system, policy)
        for box, choice in rule
        if len(choice) > 1
    ]
    summary = f"The policy {_kind(policy)}. Its {len(lines):,} lines are too many to print here."
    heading = ["It is randomised here:"] if randomised else []
    return [
        summary,
        "The model file from --out best.toml has them all.",
        *heading,
        *randomised[:_MOST_LINES],
    ]


def rules_by_place(system: HybridSystem, policy: Policy) -> list[tuple[str, Rule]]:
    """Each rule once, with the words for its states; with none if all states share one rule."""
    if len(set(policy.values())) == 1:
        return [("", policy[0])]
    if system.variables:
        points = {tuple(map(int, system.states[state])): rule for state, rule in policy.items()}
        found = boxes_by_label(points, system.variables)
        return [(" or ".join(map(_box_text, boxes)), rule) for rule, boxes in found.items()]
    names: dict[Rule, list[str]] = {}
    for state, rule in policy.items():
        names.setdefault(rule, []).append(printable(state_name(system.states[state])))
    return [(f"state {' or '.join(own)}", rule) for rule, own in names.items()]


def choice_text(choice: Choice, otherwise: Choice = ()) -> str:
    """A randomised choice need not name the action that a later line gives for all other cases."""
    if len(choice) == 1:
        return choice[0][0] or "no action"
    named = [(action, p) for action, p in choice if [action] != [a for a, _ in otherwise]]
    return " and ".join(f"{action} with probability {probability_text(p)}" for action, p in named)


def least_reading(system: HybridSystem) -> int:
    """An age is read after it has grown, so only a speed of 0 leaves it at 0."""
    return 1 if all(system.other_speeds) else 0


def ages_read(rule: Rule) -> list[str]:
    return list(dict.fromkeys(interval.name for box, _ in rule for interval in box))


def _box_text(box: Box) -> str:
    return printable(" and ".join(map(str, box)))


def _is_threshold(rule: Sequence[tuple[Box, Choice]]) -> bool:
    """True for one action below a value of one age and another above, with any mixture at it."""
    if len(ages_read(tuple(rule))) != 1 or len({a for _, c in rule for a, _ in c}) != 2:
        return False
    sure = [choice for _, choice in rule if len(choice) == 1]
    mixed = [(place, box[0]) for place, (box, choice) in enumerate(rule) if len(choice) > 1]
    is_between = all(at.low == at.high and (place == 1 or len(rule) == 2) for place, at in mixed)
    return is_between and len(mixed) <= 1 and len(sure) == len(set(sure))


def _kind(policy: Policy) -> str:
    rules = list(dict.fromkeys(policy.values()))
    reading = [rule for rule in rules if ages_read(rule)]
    randomised = "randomised " if any(len(c) > 1 for rule in rules for _, c in rule) else ""
    if not reading:
        return f"is {'randomised, and ' if randomised else ''}the same at all ages"
    for kind, test in (("threshold", _is_threshold), ("switching curve", _curve)):
        if all(map(test, reading)):
            return f"is a {randomised}{kind}" + (" for each state" if len(rules) > 1 else "")
    ages = dict.fromkeys(age for rule in reading for age in ages_read(rule))
    return f"{'is randomised, and ' if randomised else ''}reads {printable(', '.join(ages))}"


def _strips(rule: Rule) -> Iterator[str]:
    """One line for each set of boxes that differ only in their last age."""
    if len(ages_read(rule)) <= 1:
        yield from _along_one_age(rule)
        return
    last = max((box for box, _ in rule), key=len)[-1].name
    for lead, own in groupby(rule, key=lambda pair: tuple(i for i in pair[0] if i.name != last)):
        rest = tuple((tuple(i for i in box if i.name == last), choice) for box, choice in own)
        yield f"{_box_text(lead)}: {', '.join(_along_one_age(rest))}"


def _along_one_age(rule: Rule) -> list[str]:
    """From the highest ages down."""
    (_, lowest), *others = rule
    if not others:
        return [choice_text(lowest)]
    parts = [
        f"{choice_text(choice, lowest)} if {_box_text(box)}"
        for box, choice in reversed(others)
        if choice != lowest
    ]
    parts.append(f"otherwise {choice_text(lowest)}")
    return [", ".join(parts)] if len(parts) <= 2 and all(len(c) == 1 for _, c in rule) else parts


def _curve(rule: Rule, least: int = 0) -> list[str]:
    """The lines of a switching curve; none unless each value of one age has a threshold."""
    ages = ages_read(rule)
    if len(ages) != 2:
        return []
    strips = [(lead, list(own)) for lead, own in groupby(rule, key=lambda pair: pair[0][0])]
    crossed = [[(box[1:], choice) for box, choice in own] for _, own in strips if len(own) > 1]
    sure = [[choice for _, choice in own if len(choice) == 1] for own in crossed]
    sides = {(own[0], own[-1]) for own in sure if len(own) > 1}
    actions = {action for _, choice in rule for action, _ in choice}
    if len(sides) != 1 or len(actions) != 2 or not all(map(_is_threshold, crossed)):
        return []
    ((below, above),) = sides
    columns = [(_span(lead), _threshold(own, below, above, least)) for lead, own in strips]
    if not all(threshold for _, threshold in columns):
        return []
    first, second = map(printable, ages)
    return [
        *(f"{choice_text(c, below)} if {_box_text(box)}" for box, c in rule if len(c) > 1),
        f"{choice_text(above)} if {second} >= T({first}), otherwise {choice_text(below)}",
        *_table((first, f"T({first})"), columns),
    ]


def _threshold(
    strip: Sequence[tuple[Box, Choice]], below: Choice, above: Choice, least: int
) -> str:
    """The least value of the second age at which the upper action is sure; empty if that fails."""
    choices = [choice for _, choice in strip]
    if choices[-1] == above:
        return str(strip[-1][0][1].low if len(strip) > 1 else least)
    return "inf" if choices[-1] == below and above not in choices and len(strip) == 1 else ""


def _span(interval: IntegerInterval) -> str:
    _, low, high = interval
    if low is None or high is None:
        return f"<={high}" if low is None else f">={low}"
    return str(low) if low == high else f"{low}..{high}"


def _table(heads: tuple[str, str], columns: Sequence[tuple[str, str]]) -> list[str]:
    start = [head.ljust(max(map(len, heads))) for head in heads]
    lines = list(start)
    for column in columns:
        width = max(map(len, column)) + 2
        if len(lines[-1]) + width > _WIDTH:
            lines += ["", *start]
        lines[-2:] = [
            line + cell.rjust(width) for line, cell in zip(lines[-2:], column, strict=True)
        ]
    return lines
