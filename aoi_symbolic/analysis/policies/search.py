"""The search for the best policy: it raises the caps until the lower bound meets a policy."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Context, Decimal
from itertools import islice

import numpy as np

from ... import limits
from ...algebra.formulas.digits import decimal_text, to_digits
from ...errors import AoiError, NoSolution
from ...progress import stage
from ...spec.shs.system import Ages, HybridSystem
from .budgets import Infeasible
from .candidates import Calibration, Candidate
from .capped import CappedProcess, Caps, Dynamics
from .costs import LinearGoal
from .relaxation import Relaxation
from .rules import policies

_FIRST_CAP = 8
_GROWTH = 4
"""The factor by which the capped process grows in a round."""
_SIZE = "the number of actions times that of the states and the readings of the ages"


@dataclass(frozen=True)
class Finding:
    candidate: Candidate
    bound: float
    digits: int | None
    """Those to which the two agree; None if that is fewer than were asked for."""
    obstacle: str = ""
    """What keeps them apart."""
    is_cut: bool = False
    """True if the optimum of the capped process has further rules, for higher ages."""


def _agreeing_digits(bound: float, candidate: Candidate, digits: int) -> int | None:
    """A minimum such as 2.5 lies between two roundings to one digit, and so needs another."""
    if candidate.is_zero and bound >= -candidate.resolution:
        return digits
    ends = min(bound, candidate.value - candidate.error), candidate.value + candidate.error
    counts = (digits, digits + 1)
    return next((n for n in counts if len({to_digits(Decimal(x), n) for x in ends}) == 1), None)


class PolicySearch:
    def __init__(self, system: HybridSystem, costs: LinearGoal, where: str, digits: int) -> None:
        self._dynamics = Dynamics(system, costs.terms)
        self._where, self._digits, self._gap = where, digits, 10.0 ** -(digits + 2)
        # A strict budget has no best policy, so it is tightened by less than the digits show.
        self._margins = np.array(
            [max(self._gap, 1e-11) if b.is_strict else 0 for b in costs.budgets]
        )
        self._costs = replace(costs, constants=costs.constants + np.array([0, *self._margins]))

    def run(self) -> Finding:
        try:
            return self._rounds()
        except Infeasible as failure:
            raise NoSolution(self._unmet(failure.excess)) from None
        except (ArithmeticError, RuntimeError, np.linalg.LinAlgError):
            raise AoiError(
                "the probabilities or the limits of this problem lie too far apart for double "
                "precision. Make the smallest of them 0, or larger."
            ) from None

    def _rounds(self) -> Finding:
        first = max(_FIRST_CAP, 2 * len(self._costs.terms)) * int(self._dynamics.speeds.max() or 1)
        caps = self._within_limit(dict.fromkeys(self._costs.terms, first))
        bound, best, is_first = -math.inf, None, True
        while True:
            with stage(f"ages capped at {max(caps)}"):
                process = CappedProcess(self._dynamics, caps)
                relaxation = Relaxation(process, process.costs(self._costs), self._gap)
                bound = max(bound, relaxation.bound - relaxation.mixture.prices @ self._margins)
                tails = {term: relaxation.ccdf(term)[-1] for term in self._costs.terms}
                if is_first and max(tails.values(), default=0) > 0.5:
                    self._require_finite(relaxation)
                short = [term for term, tail in tails.items() if tail > self._gap / 1000]
                higher, is_first = self._raised(caps, short), False
                for candidate, is_cut in self._worth_trying(relaxation, tails, not higher):
                    if digits := _agreeing_digits(bound, candidate, self._digits):
                        return Finding(candidate, bound, digits, is_cut=is_cut)
                    if best is None or candidate.value < best.value - best.error:
                        best = candidate
            if not higher:
                return self._stopped(relaxation, bound, best, is_at_the_limit=bool(short))
            caps = higher

    def _caps(self, wanted: Mapping[Ages, int], old: Caps = ()) -> Caps:
        caps = list(old or [0] * len(self._dynamics.floors))
        for term, cap in wanted.items():
            for age in term:
                caps[age] = max(caps[age], cap)
        return self._dynamics.closed(caps)

    def _within_limit(self, wanted: Mapping[Ages, int]) -> Caps:
        caps = self._caps(wanted)
        what = f"with ages up to {max(caps):,}, which is the least that a policy needs, {_SIZE}"
        limits.check("decisions", self._dynamics.size(caps), what)
        return caps

    def _raised(self, caps: Caps, short: list[Ages]) -> Caps | None:
        """Higher caps for these terms, as far as the limit allows."""
        own = {term: min(caps[age] for age in term) for term in short}
        size, most = self._dynamics.size(caps), limits.limit("decisions")
        for factor in np.geomspace(_GROWTH, 1.02, 200) if short else ():
            higher = self._caps({term: math.ceil(cap * factor) for term, cap in own.items()}, caps)
            if self._dynamics.size(higher) <= min(_GROWTH * size, most):
                return higher if self._dynamics.size(higher) > 1.2 * size else None
        return None

    def _require_finite(self, relaxation: Relaxation) -> None:
        """A term that is refreshed once in n slots at most needs a cap of n or more."""
        wanted, frequencies = {}, relaxation.most_refreshes()
        for term in self._costs.terms:
            if not (frequency := sum(frequencies.get(age, 0) for age in term)):
                within = f" with {self._where}" if self._where else ""
                age = self._dynamics.system.term_text(term)
                raise NoSolution(
                    f"no policy{within} keeps the age {age} finite, because it is never refreshed "
                    "in the long run. Some transition that can keep recurring must set it to 0, or "
                    "to an age that is refreshed."
                )
            wanted[term] = round(1 / frequency)
        self._within_limit(wanted)

    def _worth_trying(
        self, relaxation: Relaxation, tails: Mapping[Ages, float], is_last: bool
    ) -> Iterator[tuple[Candidate, bool]]:
        """While the ages often reach their caps, no policy will agree with the bound."""
        caps = relaxation.process.caps
        parts = [[math.ceil(cap * part) for cap in caps] for part in (0.5, 0.75, 1)]
        if max(tails.values(), default=0) < 10.0 ** (1 - self._digits):
            ccdfs = [relaxation.ccdf(frozenset([age])) for age in range(len(caps))]
            levels = 10.0 ** -np.arange(self._digits - 3, self._digits + 4)
            readings = [[int((ccdf > level).sum()) for ccdf in ccdfs] for level in levels]
            shortest_first = sorted([*readings, *parts], key=math.prod)
            yield from self._candidates(relaxation, shortest_first, is_last)
        elif is_last:
            yield from islice(self._candidates(relaxation, parts[::-1], is_last), 1)

    def _candidates(
        self, relaxation: Relaxation, readings: Sequence[Sequence[int]], is_last: bool
    ) -> Iterator[tuple[Candidate, bool]]:
        """To calibrate a policy takes long, so that is skipped if it is far from the bound."""
        mixture, tight = relaxation.mixture, relaxation.tight_budgets()
        for policy, is_cut in policies(relaxation, readings):
            calibration = Calibration(self._dynamics, self._costs, policy)
            if mixture.prices.any() and not is_last:
                priced = calibration.priced(mixture.prices)
                if not (priced and _agreeing_digits(mixture.bound, priced, self._digits)):
                    continue
            yield from ((each, is_cut) for each in calibration.candidates(tight, self._digits))

    def _stopped(
        self, relaxation: Relaxation, bound: float, best: Candidate | None, is_at_the_limit: bool
    ) -> Finding:
        obstacle = "rounding errors in double precision keep them apart. Ask for fewer --digits."
        if is_at_the_limit:
            cap = max(relaxation.process.caps)
            obstacle = str(limits.exceeded("decisions", f"with ages above {cap:,}, {_SIZE}"))
        elif not relaxation.mixture.is_attained or relaxation.mixture.bound > relaxation.bound:
            obstacle = (
                "the bound needs closed classes that no stationary policy joins, as when two "
                "policies take turns over ever longer times."
            )
        if best is None:
            within = " within the constraints" if self._where else ""
            raise NoSolution(
                f"the minimum is at least {rounded_down(bound, self._digits)}, but no policy with "
                f"finite ages{within} was found: {obstacle}"
            )
        return Finding(best, bound, None, obstacle)

    def _unmet(self, excess: float) -> str:
        if len(self._margins) > 1:
            return f"no policy meets all of {self._where}. Loosen one of these constraints."
        miss = (excess - self._margins[0]) * self._costs.budgets[0].scale * (1 + 1e-9)
        by = f": each misses it by at least {rounded_down(miss, 4)}" if miss > 0 else ""
        return f"no policy meets {self._where}{by}. Loosen the constraint."


def rounded_down(value: float, digits: int) -> str:
    return decimal_text(Context(prec=digits, rounding=ROUND_FLOOR).plus(Decimal(value)), digits)
