"""A policy as a figure: the action at each reading of one or two ages."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from ...errors import AoiError
from ...spec.shs.decision import NO_ACTION, Box, Choice, Policy, Rule
from ...spec.shs.system import HybridSystem
from ..latex.environments import WIDTHS
from ..policies.words import ages_read, choice_text, least_reading, rules_by_place
from .drawing import paper_figure

_COLOURS = ("#F0F0F0", "#0072B2", "#E69F00", "#1B5E20", "#F4B6D2", "#56B4E9", "#806000", "#444444")
"""Neighbours differ in lightness, so that they can be told apart in grey."""
_HATCHES = ("xxxxx", "/////", ".....", "+++++", "\\\\\\\\\\")
_FONT_SIZE = 10
_MOST_ROWS, _MOST_PANELS, _LONGEST_LABEL = 60, 12, 40


class _Axis(NamedTuple):
    age: str
    least: int
    most: int

    def extent(self, box: Box) -> tuple[float, float]:
        """The start and the length of the box along it."""
        _, low, high = next((each for each in box if each.name == self.age), ("", None, None))
        low, high = self.least if low is None else low, self.most if high is None else high
        return low - 0.5, high - low + 1


def decision_map(system: HybridSystem, policy: Policy, is_cut: bool) -> Figure:
    """One age gives a row for each kind of state, and two give a panel for each.

    If the policy `is_cut` off at some ages, the axes end there, so that the cut shows no shape.
    """
    assert system.decision is not None
    places, actions = rules_by_place(system, policy), [NO_ACTION, *system.decision.actions]
    read = [age for age in system.ages if any(age in ages_read(rule) for _, rule in places)]
    read = read or [system.ages[system.observed]]
    if len(read) > 2 or len(places) > (_MOST_ROWS if len(read) == 1 else _MOST_PANELS):
        raise AoiError(
            f"a decision map shows one age in up to {_MOST_ROWS} kinds of state, or two in up to "
            f"{_MOST_PANELS}, and this policy reads {len(read)} in {len(places)}. Write it to a "
            ".toml file instead."
        )
    scales = [_axis(age, places, least_reading(system), is_cut) for age in read]
    choices = list(dict.fromkeys(choice for _, rule in places for _, choice in rule))
    choices.sort(key=lambda choice: (len(choice), actions.index(choice[0][0])))
    looks = {choice: _look(choice, choices) for choice in choices}
    columns = 1 if len(read) == 1 or len(places) == 1 else 2
    rows = math.ceil(len(places) / columns)
    height = 30 + 16 * rows if len(read) == 1 else rows * (200 if columns == 1 else 120)
    is_wide = any(len(_legend(choice)) > 14 for choice in choices)
    across = 1 if is_wide else min(len(choices), 3)
    height += 10 + 13 * math.ceil(len(choices) / across)
    with paper_figure(WIDTHS["column"], height, _FONT_SIZE) as figure:
        if len(read) == 1:
            _draw_rows(figure.add_subplot(), places, scales[0], looks)
        for number, (place, rule) in enumerate(places if len(read) == 2 else (), 1):
            _draw_panel(figure.add_subplot(rows, columns, number), place, rule, scales, looks)
        handles = [Patch(label=_plain(_legend(c), 60), **looks[c]) for c in choices]
        figure.legend(handles=handles, loc="outside upper center", ncols=across, frameon=False)
    return figure


_Looks = dict[Choice, dict[str, Any]]


def _axis(age: str, places: Sequence[tuple[str, Rule]], least: int, is_cut: bool) -> _Axis:
    boxes = (box for _, rule in places for box, _ in rule)
    last = max((i.low or 0 for box in boxes for i in box if i.name == age), default=0)
    return _Axis(age, least, max(last if is_cut else last + 1 + last // 5, 5))


def _legend(choice: Choice) -> str:
    if len(choice) == 1:
        return choice_text(choice)
    shares = ((action, p if p.denominator <= 100 else f"{float(p):.3g}") for action, p in choice)
    return " or ".join(f"{action} ({share})" for action, share in shares)


def _look(choice: Choice, choices: Sequence[Choice]) -> dict[str, Any]:
    place = choices.index(choice)
    if len(choice) == 1:
        return {"facecolor": _COLOURS[place % len(_COLOURS)], "linewidth": 0}
    hatch = _HATCHES[(len(choices) - 1 - place) % len(_HATCHES)]
    return {"facecolor": "white", "edgecolor": "black", "hatch": hatch, "linewidth": 0.4}


def _draw_rows(axes: Axes, places: Sequence[tuple[str, Rule]], scale: _Axis, looks: _Looks) -> None:
    for row, (_, rule) in enumerate(places):
        for box, choice in rule:
            start, length = scale.extent(box)
            axes.add_patch(Rectangle((start, row - 0.45), length, 0.9, **looks[choice]))
    axes.set_ylim(-0.5, len(places) - 0.5)
    labels = [_plain(place) for place, _ in places if place]
    axes.set_yticks(range(len(labels)), labels)
    axes.tick_params(axis="y", length=0)
    axes.set(xlim=(scale.least - 0.5, scale.most + 0.5), xlabel=_plain(scale.age))
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))


def _draw_panel(axes: Axes, place: str, rule: Rule, scales: Sequence[_Axis], looks: _Looks) -> None:
    for box, choice in rule:
        (x, width), (y, height) = (scale.extent(box) for scale in scales)
        axes.add_patch(Rectangle((x, y), width, height, antialiased=False, **looks[choice]))
    (xlabel, *xs), (ylabel, *ys) = ((_plain(a), low - 0.5, high + 0.5) for a, low, high in scales)
    axes.set(xlabel=xlabel, ylabel=ylabel, xlim=xs, ylim=ys)
    axes.set_title(_plain(place), fontsize="medium")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True))


def _plain(text: str, longest: int = _LONGEST_LABEL) -> str:
    """A user's text, with the relations as a paper sets them."""
    text = text.replace("==", "=").replace("<=", "≤").replace(">=", "≥")
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")
