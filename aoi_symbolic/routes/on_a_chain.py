"""The base of the routes that walk through one finite chain."""

import random
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..algebra.ratio import Ratio
from ..derivation.chain import Chain
from ..forms.form import Form
from ..forms.phase_type.form import PhaseTypeForm
from ..forms.phase_type.source import PhaseSource
from ..parameters.domain import Substitution
from ..printing.sheet import Sheet
from ..simulators.log import Log
from .route import Route, Steps


@dataclass(frozen=True, eq=False)
class OnAChain(Route, PhaseSource):
    """It is in continuous time. A `SlottedRoute` reads the same chain in slots."""

    chain: Chain

    @abstractmethod
    def substituted(self, change: Substitution) -> "OnAChain": ...

    @abstractmethod
    def at_zero_rates(self, place: str) -> "OnAChain": ...

    @abstractmethod
    def run(self, messages: int, rng: random.Random, is_slotted: bool) -> Log: ...

    @abstractmethod
    def described(self, sheet: Sheet, is_slotted: bool) -> Steps: ...

    def form(self, law: str) -> PhaseTypeForm:
        return PhaseTypeForm(self, law)

    def with_exponential_slots(self, law: str) -> Form:
        """The law whose transform counts the slots of the same chain in slotted time."""
        return self.form(law)

    @property
    def weights(self) -> Sequence[Ratio]:
        """Those of the ages, if it observes a weighted sum."""
        return ()

    @property
    def rates(self) -> Sequence[Ratio]:
        return [jump.rate for jump in self.chain.jumps]

    @property
    def ages(self) -> Sequence[str]:
        return self.chain.ages

    @property
    def state_variables(self) -> Sequence[str]:
        return self.chain.variables

    def with_its_chain(self, build: Callable[[Chain], Route]) -> Route:
        return build(self.chain)

    def simulate(self, messages: int, rng: random.Random) -> Log:
        return self.run(messages, rng, is_slotted=False)

    def steps(self, sheet: Sheet) -> Steps:
        return self.described(sheet, is_slotted=False)
