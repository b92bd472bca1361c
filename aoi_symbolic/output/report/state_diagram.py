"""Where the states and the arrows of a state diagram go. Lengths are in centimetres."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ...spec.syntax.states import State, state_name
from ..latex.escaping import escape
from ..latex.notation import Notation

_MOST_STATES, _MOST_LABELS, _MOST_LOOPS = 64, 40, 6
_ROOM, _SPACING = 12.0, 3.0
_LONGEST_NAME = 10
_GRID, _GRID_OF_VARIABLES = 8, 10
"""The most columns, and the most rows, of states in a grid."""

_MOST_ARROWS = 150
"""More arrows hide each other, and take TeX seconds."""

_Pair = tuple[int, int]
"""A source and a target."""


class Node(NamedTuple):
    name: str
    x: float
    y: float


class Arrow(NamedTuple):
    """`angle` is how far it bends; for a loop it is the direction in which it points."""

    source: int
    target: int
    label: str
    angle: int


class Diagram(NamedTuple):
    nodes: list[Node]
    arrows: list[Arrow]


def short_names(states: Sequence[State], notation: Notation, mark: str = "") -> list[str]:
    """The names in LaTeX, or symbols for all of them if one would not fit a node."""
    names = [state_name(state) for state in states]
    if all(len(name) <= _LONGEST_NAME and "U+" not in escape(name) for name in names):
        return [escape(name) for name in names]
    q = notation.letter("q", has_subscript=True)
    return [f"${q}{mark}_{{{place + 1}}}$" for place in range(len(states))]


def _grid(states: Sequence[State]) -> list[tuple[int, int]] | None:
    """States that are lists of small numbers have the first as their column."""
    columns, rests = [], []
    for first, *rest in states:
        if not (isinstance(first, int) and first < _GRID and all(n in range(10) for n in rest)):
            return None
        columns.append(first)
        rests.append(tuple(rest))
    rows = sorted(set(rests))
    if len(rows) > _GRID:
        return None
    return [(column, rows.index(rest)) for column, rest in zip(columns, rests, strict=True)]


def _grid_of_variables(states: Sequence[State]) -> list[tuple[int, int]] | None:
    """The variable with the most values runs from left to right, and the others downward."""
    values = [sorted(set(column)) for column in zip(*states, strict=True)]
    across = max(range(len(values)), key=lambda place: len(values[place]))
    rests = [(*state[:across], *state[across + 1 :]) for state in states]
    rows = sorted(set(rests))
    if max(len(rows), len(values[across])) > _GRID_OF_VARIABLES:
        return None
    pairs = zip(states, rests, strict=True)
    return [(values[across].index(state[across]), rows.index(rest)) for state, rest in pairs]


def _positions(
    states: Sequence[State], has_variables: bool
) -> tuple[list[tuple[float, float]], bool]:
    """The places of the states, and whether they lie on a circle."""
    count, on_a_grid = len(states), _grid_of_variables if has_variables else _grid
    if grid := on_a_grid(states) or (count <= 2 and [(place, 0) for place in range(count)]):
        step = min(_SPACING + 0.6 if count == 2 else _SPACING, _ROOM / (max(map(max, grid)) or 1))
        return [(step * column, -step * row) for column, row in grid], False
    radius = min(_SPACING / 2 / math.sin(math.pi / count) * 1.2, _ROOM / 2 - 1)
    turns = [math.pi * (1 + 1 / count - 2 * place / count) for place in range(count)]
    return [(radius * math.cos(turn), radius * math.sin(turn)) for turn in turns], True


def _loop(y: float, places: Sequence[tuple[float, float]]) -> int:
    """On a grid it points away from the other rows, or else between its neighbours."""
    heights = [height for _, height in places]
    return 90 if y == max(heights) else 270 if y == min(heights) else 135


def _bend(
    source: int, target: int, places: Sequence[tuple[float, float]], joined: Collection[_Pair]
) -> int:
    """On a grid an arrow is straight, unless it has to avoid a state, a loop or its own reverse."""
    start, end = places[source], places[target]
    length = math.dist(start, end)
    passed = [
        state
        for state, place in enumerate(places)
        if state not in (source, target)
        and math.dist(start, place) + math.dist(place, end) < length + 0.1
    ]
    if any((state, state) in joined for state in passed):
        return 75
    return min(10 + round(4.5 * length), 55) if passed or (target, source) in joined else 0


def diagram(
    states: Sequence[State],
    jumps: Iterable[tuple[int, int, str]],
    notation: Notation,
    has_variables: bool = False,
) -> Diagram | None:
    """`jumps` holds (source, target, label). None if there is too much to draw."""
    if len(states) > _MOST_STATES:
        return None
    places, is_round = _positions(states, has_variables)
    labels: dict[_Pair, list[str]] = {}
    for source, target, label in jumps:
        labels.setdefault((source, target), []).append(label)
    if len(labels) > _MOST_ARROWS:
        return None
    arrows = []
    for (source, target), texts in labels.items():
        x, y = places[source]
        if len(states) == 1 and len(texts) <= _MOST_LOOPS:
            turn = 360 // len(texts)
            arrows += [Arrow(0, 0, text, 90 - turn * k) for k, text in enumerate(texts)]
            continue
        text = ", ".join(texts) if len(texts) <= 2 else f"{len(texts)} transitions"
        if source == target:
            angle = round(math.degrees(math.atan2(y, x))) if is_round else _loop(y, places)
        elif is_round:  # An arrow that skips a state bends inward, away from that state.
            skips = 1 < (target - source) % len(states) < len(states) / 2
            angle = -10 if skips else 20 if len(states) > 4 else 14
        else:
            angle = _bend(source, target, places, labels)
        arrows.append(Arrow(source, target, text if len(labels) <= _MOST_LABELS else "", angle))
    named = zip(short_names(states, notation), places, strict=True)
    return Diagram([Node(name, round(x, 2), round(y, 2)) for name, (x, y) in named], arrows)
