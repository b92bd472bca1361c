"""A function on points with integer coordinates, described by a few boxes."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

from .decision import Box, Interval

Label = TypeVar("Label", bound=Hashable)

Options: TypeAlias = Mapping[tuple[int, ...], int]
"""For each point, the labels that it may get, as the bits of an integer. Other points take any."""


@dataclass
class _Run:
    """Neighbouring values of the first coordinate that can share their labels."""

    start: int
    options: dict[tuple[int, ...], int] = field(default_factory=dict)

    def takes(self, other: "_Run", names: Sequence[str]) -> bool:
        """Join the next one, unless they disagree, or one threshold would become several."""
        shared = {point: self.options.get(point, -1) & own for point, own in other.options.items()}
        if not all(shared.values()):
            return False
        if len(names) == 1 and not (shared == self.options == other.options):
            parts = (self.options, other.options, self.options | shared)
            first, second, both = (len(partition(part, names)) for part in parts)
            if both > max(first, second):
                return False
        self.options |= shared
        return True


def partition(options: Options, names: Sequence[str]) -> list[tuple[Box, int]]:
    """Disjoint boxes that cover all points, each with the lowest label that its points allow.

    The boxes come in order, and those with the same interval of the first name stand together.
    """
    if not names:
        (allowed,) = options.values()
        return [((), (allowed & -allowed).bit_length() - 1)]
    slices: dict[int, _Run] = {}
    for point, allowed in options.items():
        if point[0] not in slices:
            slices[point[0]] = _Run(point[0])
        slices[point[0]].options[point[1:]] = allowed
    runs: list[_Run] = []
    for start in sorted(slices):
        if not (runs and runs[-1].takes(slices[start], names[1:])):
            runs.append(slices[start])
    if len(runs) == 1:
        return partition(runs[0].options, names[1:])
    starts = [run.start for run in runs[1:]]
    lows = [runs[0].start if starts[0] == runs[0].start + 1 else None, *starts]
    highs = [*(start - 1 for start in starts), None]
    return [
        ((Interval(names[0], low, high), *box), label)
        for run, low, high in zip(runs, lows, highs, strict=True)
        for box, label in partition(run.options, names[1:])
    ]


def boxes_by_label(
    labels: Mapping[tuple[int, ...], Label], names: Sequence[str]
) -> dict[Label, list[Box]]:
    """For each label, boxes that hold its points and none of the other points."""
    found: dict[Label, list[Box]] = {label: [] for label in labels.values()}
    listed, places = list(found), {label: place for place, label in enumerate(found)}
    greatest = dict(zip(names, map(max, zip(*labels, strict=True)), strict=True))
    for box, place in partition({p: 1 << places[label] for p, label in labels.items()}, names):
        closed = (i._replace(high=i.low) if i.low == greatest[i.name] else i for i in box)
        found[listed[place]].append(tuple(closed))
    return found
