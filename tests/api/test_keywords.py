"""An option of a command and a parameter of the same name are never taken for each other."""

import pytest
from support import EXAMPLES

import aoi_symbolic as aoi


@pytest.fixture
def own(tmp_path):
    text = (EXAMPLES / "blocking.toml").read_text().replace('"lam"', '"form"')
    (tmp_path / "own.toml").write_text(text.replace('"mu"', '"label"'))
    return tmp_path / "own.toml"


@pytest.mark.parametrize(
    "call",
    [
        lambda _: aoi.derive("preemptive", lam="2*label", label="eq1", format="latex"),
        lambda _: aoi.derive("preemptive", lam="2*digits", digits=3, show="mean"),
        lambda _: aoi.simulate("preemptive", lam="2*seed", mu=1, seed=3),
        lambda _: aoi.every_size("fcfs", "capacity", lam="2*form", form=1),
        lambda own: aoi.derive(own, form=1, show="mean"),
        lambda own: aoi.table(own, {"label": 1}, form=[1]),
    ],
)
def test_a_keyword_that_could_be_either_is_refused(own, call):
    with pytest.raises(aoi.AoiError, match="could be the option.*dictionary"):
        call(own)


def test_the_dictionary_holds_the_parameter_and_the_keyword_is_the_option(own):
    assert aoi.derive(own, {"form": 1, "label": 1}, show="mean").startswith("mean = 5/2")
    values = {"lam": "2*label", "mu": 1, "label": None}
    tex = aoi.derive("preemptive", values, label="eq1", format="latex", show="mean")
    assert r"\label{eq1}" in tex and r"\mathit{label}" in tex and "eq}" not in tex


def test_a_keyword_that_no_parameter_could_take_is_the_option(own):
    assert r"\label{eq:a}" in aoi.derive(own, label="eq:a", format="latex", show="mean")


def test_the_command_line_has_no_such_doubt(cli, own):
    words = [own, "form=1", "--show=mean", "--format=latex", "--form=fraction", "--label=a"]
    assert r"\label{a}" in cli("derive", *words).out
