"""Random members of each kind of distribution, for the tests of properties that all must have."""

from typing import NamedTuple

import pytest
from hypothesis import strategies as st
from support import LAWS

import aoi_symbolic as aoi

CYCLIC = "ph([1,0,0],[[-3,3,0],[0,-3,3],[1,0,-3]])"
"""A phase-type time whose transform has complex poles."""

RATES = st.sampled_from(["1/8", "1/3", "0.999", "1", "1.001", "3/2", "2", "7"])
LOADS = st.sampled_from(["1/10", "1/3", "1/2", "4/5"])
PROBABILITIES = st.sampled_from(["0.02", "1/5", "1/3", "1/2", "0.501", "0.9"])


class Case(NamedTuple):
    name: str
    values: dict
    law_name: str

    @property
    def model(self):
        return getattr(aoi.models, self.name)(**self.values)

    @property
    def law(self):
        return getattr(self.model, self.law_name)

    @property
    def words(self):
        """The same on the command line."""
        return [self.name, *(f"{k}={v}" for k, v in self.values.items()), "--law", self.law_name]


def cases(name, laws=LAWS, **values):
    drawn = {k: v if isinstance(v, st.SearchStrategy) else st.just(v) for k, v in values.items()}
    return st.builds(Case, st.just(name), st.fixed_dictionaries(drawn), st.sampled_from(laws))


KINDS = {
    "rational": st.one_of(
        cases("window", imax=st.integers(1, 3), lam=RATES, mu=1),
        cases("fcfs", capacity="inf", lam=LOADS, mu=1),
        cases("multisource", lam=RATES, other=RATES, mu=1),
    ),
    "delays": st.one_of(
        cases("zero_wait", service=RATES.map("uniform({0}, 1 + {0})".format)),
        cases("fcfs", capacity=st.integers(1, 3), lam=RATES, service="det(1)"),
        cases("preemptive", lam=LOADS, service="det(1)"),
    ),
    "complex roots": st.one_of(
        cases("preemptive", ["age", "peak_age"], lam=RATES, mu=1, service_stages=st.integers(2, 3)),
        cases("fcfs", capacity="inf", arrival=LOADS.map("erlang(2, {})".format), service=CYCLIC),
    ),
    "discrete": st.one_of(
        cases("geo_preemptive", p=PROBABILITIES, m=PROBABILITIES),
        cases("aloha", ["age", "peak_age"], users=st.integers(2, 20), p=st.just("0.2")),
        cases("round_robin", ["age"], users=st.integers(2, 3), m=PROBABILITIES),
    ),
}
each_kind = pytest.mark.parametrize("kind", KINDS)


def density_of(kind):
    return "pmf" if kind == "discrete" else "pdf"
