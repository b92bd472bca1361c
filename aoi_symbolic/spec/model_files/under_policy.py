"""A model with actions, rewritten as an ordinary model that has one policy in its conditions.

Each action becomes a name. So that `rate` counts the slots in which it is picked, the transitions
with no action are repeated under each one, and a further transition has the probability that
nothing happens.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from ... import limits
from ...algebra.formulas.infix import as_text
from ...algebra.symbols import canonical
from ...errors import AoiError, quoted
from ..model import ModelRecord
from ..shs.boxes import boxes_by_label
from ..shs.decision import NO_ACTION, Box, Decision, Policy, Rule, WrittenRow, intersection
from ..shs.outcomes import action_outcomes
from ..shs.system import HybridSystem
from ..syntax.integer_expressions import RESERVED
from ..syntax.parser import Parser, is_name
from ..syntax.states import state_name
from ..values import final_values, with_values
from .builder import build
from .specification import read_specification

Table = dict[str, Any]
_Cases = dict[tuple[int, ...], tuple[Box, ...]]
"""For the values of some integers, the readings of the ages at which a transition is enabled."""

_TOKENS_OF_AN_INTERVAL = 6


class _Pick(NamedTuple):
    action: str
    probability: Fraction


def document_under(model: ModelRecord, policy: Policy) -> Table:
    """The data of the model file. Its parameters are free again, and its sizes are as given."""
    system = model.as_shs()
    assert system.decision is not None
    _require_readable(system, system.decision, policy)
    picks = {state: _picks(rule) for state, rule in policy.items()}
    found = [*_outcomes(system, system.decision, picks), *_idle(system, system.decision, picks)]
    order = {action: place for place, action in enumerate(system.decision.actions)}
    found.sort(key=lambda pair: (order.get(pair[0].action, -1), -pair[0].probability))
    tables = [table for _, table in found]
    tables += _never_used(system, system.decision, tables)
    document = {key: each for key, each in system.decision.document.items() if key != "transition"}
    document["name"] = f"{document['name']} under a fixed policy"
    if model.origin.observed:
        document["observe"] = model.origin.observed
    return document | {"transition": tables}


def model_under(model: ModelRecord, policy: Policy) -> ModelRecord:
    """The model of that file, at the values that the parameters have got."""
    document = document_under(model, policy)
    specification = read_specification("", document["name"], document, document["transition"])
    built = build(specification, document.get("sizes", {}))
    values = final_values(model)
    return with_values(built, {name: values[name] for name in built.domain.names})


def _require_readable(system: HybridSystem, decision: Decision, policy: Policy) -> None:
    taken = {*decision.document.get("sizes", ()), *(k for r in decision.rows for k in r.scope)}
    for age in {each.name for rule in policy.values() for box, _ in rule for each in box}:
        if not is_name(age) or canonical(age) in {*taken, *RESERVED}:
            raise AoiError(
                f"the policy reads the age {quoted(age)}, which a condition cannot name. Call it "
                "by one word that is no size, variable or index."
            )


def _picks(rule: Rule) -> dict[_Pick, list[Box]]:
    found: dict[_Pick, list[Box]] = {}
    for box, choice in rule:
        for pair in choice:
            found.setdefault(_Pick(*pair), []).append(box)
    return found


def _outcomes(
    system: HybridSystem, decision: Decision, picks: Mapping[int, Mapping[_Pick, Sequence[Box]]]
) -> Iterator[tuple[_Pick, Table]]:
    """Each of the user's transitions, for each pick after which it can happen."""
    for number, given in enumerate(decision.document["transition"], 1):
        pairs = zip(decision.rows, system.transitions, strict=True)
        rows = [(row, t.source) for row, t in pairs if row.number == number and t.source in picks]
        cases: dict[_Pick, _Cases] = {}
        for row, state in rows:
            for pick, boxes in picks[state].items():
                if row.probability != 0 and row.action in (pick.action, NO_ACTION):
                    cases.setdefault(pick, {})[tuple(row.scope.values())] = tuple(boxes)
        nowhere: _Cases = {tuple(row.scope.values()): () for row, _ in rows}
        for pick, own in cases.items():
            for table in _enabled(given, pick, nowhere | own, [*rows[0][0].scope]):
                yield pick, table


def _idle(
    system: HybridSystem, decision: Decision, picks: Mapping[int, Mapping[_Pick, Sequence[Box]]]
) -> Iterator[tuple[_Pick, Table]]:
    """The transitions for a slot in which an action is picked and nothing happens."""
    found: dict[tuple[_Pick, str], dict[int, list[Box]]] = {}
    rest_of = cache(_rest)
    for state, guarded, action, possible in action_outcomes(system):
        rows = [decision.rows[place] for place in possible]
        rest = rest_of(sp.Add(*(row.probability for row in rows)))
        if rest != "0" and any(map(_is_rounded, rows)):
            rest = " - ".join(["1", *(f"({_as_typed(decision, row)})" for row in rows)])
        for pick, boxes in picks.get(state, {}).items():
            within = [both for box in boxes if (both := intersection(box, guarded)) is not None]
            if action and action == pick.action and within and rest != "0":
                found.setdefault((pick, rest), {}).setdefault(state, []).extend(within)
    for (pick, rest), own in found.items():
        given = {"probability": rest}
        if system.variables:
            cases = {tuple(map(int, system.states[q])): tuple(own.get(q, ())) for q in picks}
            tables = list(_enabled(given, pick, cases, system.variables))
        else:
            tables = [
                table
                for state, boxes in own.items()
                for table in _enabled(_staying(system, state) | given, pick, {(): tuple(boxes)}, ())
            ]
        yield from ((pick, table) for table in tables)


def _rest(total: sp.Expr) -> str:
    """1 - total in a short form, such as e*(1 - m)."""
    factors = list(sp.Mul.make_args(sp.factor(1 - total)))
    sums = [place for place, factor in enumerate(factors) if factor.is_Add]
    if sums and factors[0].is_Number and factors[0] < 0:
        factors[0], factors[sums[-1]] = -factors[0], -factors[sums[-1]]
    return as_text(min(sp.Mul(*factors), 1 - total, key=sp.count_ops))


def _is_rounded(row: WrittenRow) -> bool:
    """An irrational constant has become a long fraction, which another command may round anew."""
    return any(number.q > 10**20 for number in row.probability.atoms(sp.Rational))


def _as_typed(decision: Decision, row: WrittenRow) -> str:
    """The user's formula for its probability, with the values of the variables and the indices."""
    text = str(decision.document["transition"][row.number - 1]["probability"])
    tokens = Parser(text, has_logic=True).tokens
    own = (f"({row.scope[canonical(t)]})" if canonical(t) in row.scope else t for t in tokens)
    return " ".join(own).strip()


def _staying(system: HybridSystem, state: int) -> Table:
    """The keys `from` and `to`, if the model names its states."""
    assert system.decision is not None
    has_ends = "from" in system.decision.document["transition"][0]
    return dict.fromkeys(("from", "to"), state_name(system.states[state])) if has_ends else {}


def _never_used(system: HybridSystem, decision: Decision, tables: Sequence[Table]) -> list[Table]:
    """A transition that is never enabled keeps the names whose rate is 0."""
    used = {name for table in tables for name in _listed(table.get("name", []))}
    names = [name for name in (*decision.actions, *system.named) if name not in used]
    table = {"name": _one_or_list(names), **_staying(system, 0), "when": False, "probability": 0}
    return [table] if names else []


def _listed(names: str | list[str]) -> list[str]:
    return [names] if isinstance(names, str) else names


def _one_or_list(names: list[str]) -> str | list[str]:
    return names[0] if len(names) == 1 else names


def _enabled(given: Table, pick: _Pick, cases: _Cases, integers: Sequence[str]) -> Iterator[Table]:
    """The transition under one pick. It is split where its condition would be too long to read."""
    names = [*filter(None, [pick.action]), *_listed(given.get("name", []))]
    terms = [
        (*outer, *inner)
        for boxes, places in boxes_by_label(cases, integers).items()
        for outer in places
        for inner in boxes
    ]
    own = "" if given.get("when", True) in (True, "true") else str(given["when"])
    room = limits.DEFAULTS["size"] - len(Parser(own, has_logic=True).tokens) - 10
    most = max(1, room // (_TOKENS_OF_AN_INTERVAL * max(1, *map(len, terms))))
    for start in range(0, len(terms), most):
        table = {
            "name": _one_or_list(names),
            **{key: given.get(key) for key in ("for", "from", "to")},
            "when": _condition(own, terms[start : start + most]),
            "probability": _weighted(pick.probability, given["probability"]),
            **{key: given.get(key) for key in ("next", "set")},
        }
        yield {key: each for key, each in table.items() if each not in (None, "", [])}


def _condition(own: str, boxes: Sequence[Box]) -> str:
    """The user's condition comes first, because it may guard a division."""
    common = [interval for interval in boxes[0] if all(interval in box for box in boxes)]
    terms = (" and ".join(str(each) for each in box if each not in common) for box in boxes)
    parts = [part for part in (own, *map(str, common), " or ".join(filter(None, terms))) if part]
    if len(parts) == 1:
        return parts[0]
    return " and ".join(f"({part})" if _kind(part) == "or" else part for part in parts)


def _kind(text: str) -> str:
    return Parser(text, has_logic=True).tree().kind


def _weighted(weight: Fraction, probability: object) -> str:
    """A weight that was rounded stays a decimal."""
    text = str(probability).strip()
    if weight == 1:
        return text
    factor = probability_text(weight)
    if text == "1":
        return factor
    return f"{factor}*{text}" if is_name(text) else f"{factor}*({text})"


def probability_text(value: Fraction) -> str:
    """A simple fraction, or else all the places of a decimal."""
    places = next((n for n in range(40) if 10**n % value.denominator == 0), None)
    if places is None or value.denominator <= 100:
        return str(value)
    return f"0.{int(value * 10**places):0{places}d}"
