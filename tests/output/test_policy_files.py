"""An optimal policy as words, as a model file and as a decision map."""

import re
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp
from support import EXAMPLES, is_zero

import aoi_symbolic as aoi

SENDER, BROADCAST = EXAMPLES / "send_or_wait.toml", EXAMPLES / "broadcast.toml"
BUDGET = ["m=1/2", "--for", "policy", "--minimize", "mean", "--where", "rate(send) <= 0.3"]
CHANNEL = """
format = 2
time = "slotted"
parameters = ["a", "b"]
ages = ["monitor"]
transition = [
  { from = "good", to = "bad", probability = "a", name = "fade" },
  { from = "bad", to = "good", probability = "b" },
  { from = "good", to = "good", probability = 0, action = "wait" },
  { from = "good", to = "good", probability = 0.5, action="send", name="hit", set = {monitor=0} },
  { from = "bad", to = "bad", probability = 0, action = "sleep" },
  { from = "bad", to = "bad", probability = 0, action = "shout" },
]
"""


@pytest.fixture
def sender(cli):
    return cli("solve", SENDER, *BUDGET, "--out", "best.toml")


def test_the_randomised_threshold(cli, sender):
    """A cycle has 4 slots of waiting, one more with the probability 2/3, and a geometric time."""
    assert sender.status == 0
    assert sender.out.splitlines() == [
        "mean = 4",
        "lower bound = 4",
        "rate(send) = 0.3",
        "The policy is a randomised threshold:",
        "  send if monitor >= 6",
        "  send with probability 1/3 if monitor == 5",
        "  otherwise wait",
    ]
    text, model = Path("best.toml").read_text(), aoi.load("best.toml")
    assert len(text.splitlines()) < 25 and "action" not in text
    m = model.symbols["m"]
    cycle = 4 + sp.Rational(2, 3) + 1 / m
    assert is_zero(model.age.pmf(5) - 1 / cycle) and is_zero(model.rate("send") - 1 / (m * cycle))
    assert is_zero(model.age.pmf(7) - (1 - m / 3) * (1 - m) / cycle)


@pytest.mark.parametrize(
    "command",
    [
        "derive --show pmf",
        "derive m=1/2 --law peak_age --show iccdf:1e-3",
        "table m=1/4,1/2 --show mean,rate(wait) --vs best.toml",
        "plot m=1/2 --show ccdf --out tail.svg",
        "emit m=1/2 --target c",
        "report --no-pdf",
        "solve --for m --where mean<=4",
        "verify m=1/2 --messages 20000",
    ],
)
def test_every_command_takes_the_file(cli, sender, command):
    name, *words = command.split()
    status, _, err = cli(name, "best.toml", *words)
    assert status == 0 and "warning" not in err


@pytest.mark.parametrize(
    "path, values, objective",
    [
        (BROADCAST, {"m1": "9/10", "m2": "1/2"}, "mean"),
        (EXAMPLES / "slotted_harvesting.toml", {"B": 4, "e": "3/10", "m": "4/5"}, "mean"),
    ],
)
def test_a_simulation_of_the_file(path, values, objective, tmp_path):
    out = tmp_path / "best.toml"
    found = aoi.solve(path, values, vary="policy", minimize=objective, digits=4, out=out)
    estimate = aoi.simulate(out, values, messages=30_000).estimate("mean")
    assert abs(estimate.value - found.reached) < 4 * estimate.error < 0.05 * found.reached


def test_rates_mean_the_same_before_and_after(cli):
    """An action counts also where nothing comes of it, or where another transition happens."""
    Path("channel.toml").write_text(CHANNEL)
    names = ["send", "wait", "sleep", "shout", "fade", "hit"]
    objective = "mean + " + " + ".join(f"{k}*rate({n})/9" for k, n in enumerate(names, 1))
    values = {"a": "1/5", "b": "3/10"}
    found = aoi.solve(
        "channel.toml", values, vary="policy", minimize=objective, where="rate(send) <= 1/5"
    )
    found.save("best.toml")
    rates = {name: aoi.load("best.toml", **values).rate(name) for name in names}
    assert all(found.values[f"rate({n})"] == pytest.approx(float(rates[n])) for n in names)
    assert sum(rates[name] for name in names[:4]) == 1 and rates["shout"] == 0
    assert rates["hit"] == rates["send"] / 2 and rates["fade"] == Fraction(3, 25)
    assert cli("derive", "best.toml", "--show", "mean").err == ""


def test_a_model_from_python_becomes_a_file(tmp_path):
    q = sp.Symbol("q", positive=True)
    rows = [aoi.Transition((0, 1), (0, 1), 1.0, action="wait")]
    rows += [aoi.Transition((0, 1), (0, 1), 1 - q, {"Δ": 0.0}, action="send", when="Δ >= 2")]
    model = aoi.markov_model(rows, ["Δ"], time="slotted", name='a "name"\n[x]')
    found = aoi.solve(model, q=0.25, vary="policy", minimize="mean + 9*rate(send)")
    found.save(out := tmp_path / "best.toml")
    assert tomllib.loads(out.read_text("utf-8"))["name"].startswith('a "name"\n[x]')
    assert aoi.load(out, q="1/4").age == found.model.age


def test_a_long_condition_is_split(tmp_path):
    values = {"N": 3, "m1": "9/10", "m2": "4/5", "m3": "7/10"}
    found = aoi.solve(BROADCAST, values, vary="policy", minimize="mean", digits=5)
    found.save(out := tmp_path / "best.toml")
    assert len(tomllib.loads(out.read_text())["transition"]) > 6
    assert float(aoi.load(out, **values).age.mean()) == pytest.approx(found.reached, rel=1e-12)
    with pytest.raises(aoi.AoiError, match="one or two ages"):
        found.save(tmp_path / "map.pdf")


def test_a_policy_that_is_too_large_for_the_other_commands(tmp_path):
    found = aoi.solve(SENDER, m=1, vary="policy", minimize="mean", where="rate(send) <= 1/40")
    aoi.set_limits(states=30)
    with pytest.warns(aoi.AoiWarning, match="too large.*AOI_LIMIT_STATES"):
        found.save(tmp_path / "best.toml")
    assert "monitor >= 40" in (tmp_path / "best.toml").read_text()


def test_the_curve_the_map_and_the_file_agree(tmp_path):
    found = aoi.solve(BROADCAST, m1=0.9, m2=0.5, vary="policy", minimize="mean", digits=4)
    _, _, kind, rule, first, second, *_ = str(found).splitlines()
    assert kind == "The policy is a switching curve:"
    assert rule == "  send2 if a2 >= T(a1), otherwise send1"
    curve = [*map(int, second.split()[1:])]
    assert [*map(int, re.findall(r"\d+", first)[1:])] == [*range(1, len(curve) + 1)]
    found.save(out := tmp_path / "best.toml")
    assert all(f"{a1} and a2 >= {t}" in out.read_text() for a1, t in enumerate(curve[1:], 2))
    (axes,), (legend,) = found.figure.axes, found.figure.legends
    pairs = zip(legend.get_patches(), legend.get_texts(), strict=True)
    actions = {patch.get_facecolor(): text.get_text() for patch, text in pairs}
    for a1, threshold in enumerate(curve, 1):
        for a2 in range(1, max(curve) + 1):
            (box,) = (patch for patch in axes.patches if patch.get_bbox().contains(a1, a2))
            assert actions[box.get_facecolor()] == ("send2" if a2 >= threshold else "send1")


def test_the_map_of_one_age(cli):
    assert cli("solve", SENDER, *BUDGET, "--out", "policy.pdf").out.startswith("mean = 4\n")
    assert Path("policy.pdf").read_bytes().startswith(b"%PDF")
    found = aoi.solve(SENDER, m=0.5, vary="policy", minimize="mean", where="rate(send) <= 0.3")
    labels = [text.get_text() for text in found.figure.legends[0].get_texts()]
    assert labels == ["wait", "send", "wait (2/3) or send (1/3)"]
    assert [patch.get_x() for patch in found.figure.axes[0].patches] == [0.5, 4.5, 5.5]


def test_the_model_file_is_not_replaced(cli):
    Path("own.toml").write_text(text := SENDER.read_text())
    status, _, err = cli("solve", "own.toml", *BUDGET, "--out", "own.toml")
    assert status == 2 and "would replace" in err and Path("own.toml").read_text() == text


@pytest.mark.parametrize(
    "old, new, message",
    [
        ('time = "slotted"', "", 'an action needs time = "slotted"'),
        ('action = "send"', 'action = "send now"', "write one word"),
        ('action = "send"', 'action = "send[1..2]"', "write one word"),
        ('action = "send"', "action = 3", "write one word"),
        ('action = "send"', 'action = "send", name = "wait"', "names an action already"),
        ("transition = [", 'transition = [{ probability = "1/4" },', "after the action 'wait'"),
    ],
)
def test_mistakes_in_a_file(cli, old, new, message):
    Path("own.toml").write_text(SENDER.read_text().replace(old, new))
    status, _, err = cli("solve", "own.toml", *BUDGET)
    assert status == 2 and message in err


@pytest.mark.filterwarnings("ignore:the constant")
def test_an_irrational_probability_stays_as_it_was_typed(cli):
    Path("own.toml").write_text(
        'format = 2\ntime = "slotted"\nages = ["age"]\ntransition = [\n'
        '{ from = 0, to = 0, action = "wait", probability = 0 },\n'
        '{ for = { k = 3 }, from = 0, to = 0, action = "send", probability = "exp(-1/3)*k/4", '
        "set = { age = 0 } }]"
    )
    assert cli("solve", "own.toml", *BUDGET[1:], "--out", "best.toml").status == 0
    status, out, _ = cli("derive", "best.toml", "--show", "rate(send)", "--digits", "40")
    assert status == 0 and out.startswith("rate(send) ≈ 0.29999")
