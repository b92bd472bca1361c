"""Interchangeable members are lumped. Each result is compared with the one that lumps nothing."""

import pytest
import sympy as sp
from support import EXAMPLES

import aoi_symbolic as aoi
from aoi_symbolic import pipeline
from aoi_symbolic.solvers.selection import construct
from aoi_symbolic.solvers.shs import symmetry

HEAD = 'format = 2\nparameters = ["lam[1..4]", "mu"]\n'
FILES = {
    # The state says whose buffer was filled, so a swap of two members has to swap states too.
    "buffers": """
        ages = ["m[1..4]", "buffer[1..4]"]
        state = { source = "0..4" }
        [[transition]]
        for = { i = "1..4" }
        rate = "lam[i]"
        next = { source = "i" }
        set = { "buffer[i]" = 0 }
        [[transition]]
        when = "source > 0"
        rate = "mu"
        next = { source = 0 }
        set = { "m[source]" = "buffer[source]" }
    """,
    "gossip": """
        ages = ["monitor", "m[1..4]"]
        state = { on = "0..1" }
        transition = [
          { for = { i = "1..4" }, rate = "lam[i]", next = { on = 1 }, set = { "m[i]" = 0 } },
          { for = { i = "1..4", j = "1..4" }, when = "i != j and on == 1", rate = "mu", set = { "m[j]" = "min(m[i], m[j])" } },
          { for = { i = "1..4" }, rate = "mu", next = { on = 0 }, set = { monitor = "min(monitor, m[i])" } },
        ]
    """,  # noqa: E501
    # Each member has the same transitions, but the server visits them in one order.
    "polling": """
        ages = ["m[1..4]"]
        state = { turn = "1..4" }
        [[transition]]
        rate = "lam[turn]"
        next = { turn = "turn % 4 + 1" }
        set = { "m[turn]" = 0 }
    """,
}


def solved(model, values, observe, metric):
    return construct(pipeline.specify(model, values, observe), metric).distribution


@pytest.mark.parametrize(
    ("name", "values", "observe", "metric", "is_lumped"),
    [
        ("sources.toml", {"N": 4, "lam": "lam"}, "max(m[1..N])", "age", True),
        ("sources.toml", {"N": 5, "lam": 1, "lam1": 3, "mu": 2}, "max(m[1..N])", "age", True),
        ("sources.toml", {"N": 4, "lam": 1, "mu": 2}, "m1 + m2 + 2*m3 + 2*m4", "age", True),
        ("sources.toml", {"N": 4, "lam": 1, "lam2": 2, "mu": 2}, "max(m[1..N])", "age", False),
        ("links.toml", {"N": 4, "R": 2, "H": 1}, "max(min(m1, m2), min(m3, m4))", "age", True),
        ("buffers", {"lam": 1, "mu": 2}, "max(m[1..4])", "age", True),
        ("buffers", {"lam": 1, "mu": 2}, "m1 + m2 + 3*buffer3", "age", True),
        ("gossip", {"lam": 1, "mu": 2}, None, "age", True),
        ("gossip", {"lam": 1, "mu": 2}, None, "delivery_age", True),
        ("gossip", {"lam": 1, "mu": 2}, None, "peak_age", True),
        ("gossip", {"lam": 1, "mu": 2}, None, "interdelivery", None),
        ("gossip", {"lam": 1, "mu": 2}, "max(m1, m2, monitor)", "age", True),
        ("polling", {"lam": 1, "mu": 1}, "max(m1, m3)", "age", False),
    ],
)
def test_lumping_keeps_the_distribution(
    tmp_path, monkeypatch, name, values, observe, metric, is_lumped
):
    path = EXAMPLES / name
    if name in FILES:
        (path := tmp_path / "model.toml").write_text(HEAD + FILES[name])
    lumped = solved(path, values, observe, metric)
    transform = lumped.to_rational()
    monkeypatch.setattr(symmetry, "_FEWEST_MEMBERS", 1000)
    whole = solved(path, values, observe, metric)
    assert transform.equals(whole)
    if is_lumped is not None:
        assert (len(lumped.graph.graph.phases) < len(whole.graph.graph.phases)) == is_lumped


@pytest.mark.parametrize("count", [3, 10, 30])
def test_the_greatest_age_of_equal_sources_is_a_coupon_collector(count):
    """A delivery comes every (N + 1)/N units of time, and is of each source alike."""
    model = aoi.load(EXAMPLES / "sources.toml", N=count, lam=1, mu=1)
    assert model.observing("max(m[1..N])").age.mean() == (count + 1) * sp.harmonic(count)


def test_a_complete_network_has_one_delivery_in_each_mean_gap():
    """The peak age is the delivery age and the gap, which come from different lumped chains."""
    model = aoi.models.gossip(12, "complete", lam=1, mu=2)
    assert model.peak_age.mean() == model.delivery_age.mean() + model.interdelivery.mean()
