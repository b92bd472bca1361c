"""What a walk gives and a solver takes: a time to absorption, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic

from ..algebra.graphs import Node
from ..algebra.ratio import Ratio


@dataclass(frozen=True, eq=False)
class PhaseType(Generic[Node]):
    """A measure with the transform `atom + start (s + total_rates - moves)**-1 exits`.

    No entry is negative, and one that is left out is 0. A walk may scale each phase by a weight of
    its own, so the moves and the exit of a phase need not add up to its total rate. The mass need
    not be 1.
    """

    start: Mapping[Node, Ratio]
    moves: Mapping[Node, Mapping[Node, Ratio]]
    """For each phase, the rates to other phases and back to itself."""
    exits: Mapping[Node, Ratio]
    total_rates: Mapping[Node, Ratio]
    atom: Ratio
