"""`aoi solve`: the least rate or size that meets some bounds, or those that minimise a formula."""

from collections.abc import Iterable, Mapping

from ..analysis.optimisation.answers import Solution
from ..analysis.optimisation.optimiser import DIGITS, optimise
from ..spec.opening import Subject
from .keywords import refusing_ambiguous_keywords


@refusing_ambiguous_keywords
def solve(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    vary: str | Iterable[str],
    where: str | None = None,
    minimize: str | None = None,
    law: str = "age",
    digits: int = DIGITS,
    observe: str | None = None,
    **named: object,
) -> Solution:
    """The values of `vary` that minimise a formula, at which any bounds in `where` hold.

    With `where` alone, it is the least value that meets them. A range or a list for a key, such as
    `lam="0.1..10"`, confines the search. Where there is no answer, it raises `NoSolution` with the
    best that it found.
    """
    return optimise(model, {**(values or {}), **named}, vary, where, minimize, law, digits, observe)
