"""Palm inversion: from the two components at a delivery to the age at an arbitrary time.

Given the state n that a delivery leaves, its age and the time to the next delivery are independent.
With A[n] and f̃[n] their transforms, that of the age is (λ̂ / s) Σ A[n] (1 - f̃[n]).
"""

from functools import cached_property

from ...algebra.rational_function import RationalFunction, total
from .step1_markov_chain import MessageChain
from .step2_forward_recursion import forward_transforms
from .step3_backward_recursion import backward_transforms


class PalmInversion(MessageChain):
    """The chain with both components, each derived on first use."""

    @cached_property
    def forward(self) -> list[RationalFunction]:
        return forward_transforms(self)

    @cached_property
    def backward(self) -> list[list[RationalFunction]]:
        return backward_transforms(self)

    @cached_property
    def delivered(self) -> list[RationalFunction]:
        """A[n]: the transform of the delivery age, on the deliveries that leave n messages."""
        return [
            total(
                self.lam.ring,
                (self.jump_probability(i, n) * times[i] for i in range(n + 1, self.imax + 1)),
            ).reduced()
            for n, times in enumerate(self.backward)
        ]

    def transform(self, metric: str) -> RationalFunction:
        ring = self.lam.ring
        parts = zip(self.delivered, self.forward, strict=False)
        if metric == "delivery_age":
            terms = self.delivered
        elif metric == "peak_age":
            terms = [a * f for a, f in parts]
        elif metric == "interdelivery":
            terms = [a.at(0) * f for a, f in parts]
        else:
            terms = [
                a * (1 - f) * self.intensity / RationalFunction.variable(ring) for a, f in parts
            ]
        return total(ring, terms).reduced()
