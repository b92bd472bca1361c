"""A function on points with integer coordinates, described by a few boxes."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

from .decision import Box, IntegerInterval

Label = TypeVar("Label", bound=Hashable)

Options: TypeAlias = Mapping[tuple[int, ...], int]
"""For each point, the labels that it may get, as the bits of an integer. Other points take any."""


@dataclass
class _Run:
    """Neighbouring values of the first coordinate that can share their labels."""

    start: int
    options: dict[tuple[int, ...], int] = field(default_factory=dict)

    def takes(self, other: "_Run", names: Sequence[str]) -> bool:
        """Join the next one, unless they disagree, or a threshold in the last name would move."""
        shared = {point: self.options.get(point, -1) & own for point, own in other.options.items()}
        if not all(shared.values()):
            return False
        if len(names) == 1 and not (shared == self.options == other.options):
            both = partition(self.options | shared, names)
            own = [partition(run.options, names) for run in (self, other)]
            if any(len(boxes) > 1 and _cuts(boxes) != _cuts(both) for boxes in own):
                return False
            if len(both) > max(map(len, own)):
                return False
        self.options |= shared
        return True


def _cuts(boxes: Sequence[tuple[Box, int]]) -> list[int | None]:
    return [interval.high for box, _ in boxes for interval in box]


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
        ((IntegerInterval(names[0], low, high), *box), label)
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


def joined(labelled: Iterable[tuple[Box, Label]]) -> list[tuple[Box, Label]]:
    """Neighbours in the list become one box if they have one label and differ in one interval."""
    found: list[tuple[Box, Label]] = []
    for box, label in labelled:
        while found and found[-1][1] == label and box and found[-1][0][:-1] == box[:-1]:
            before, after = found[-1][0][-1], box[-1]
            if before.name != after.name or before.high is None or before.high + 1 != after.low:
                break
            found.pop()
            is_first = not found or found[-1][0][: len(box) - 1] != box[:-1]
            is_whole = is_first and after.high is None
            box = box[:-1] if is_whole else (*box[:-1], before._replace(high=after.high))
        found.append((box, label))
    return found
