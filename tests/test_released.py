"""What commit db46db9 released still holds. `data/README.md` says how the files were made."""

import json
import math
import pickle
import pickletools
import re
import shlex
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest
from support import DATA, LAWS, assert_close, build_c, needs_cc, needs_tex
from surface import surface

import aoi_symbolic as aoi
from aoi_symbolic import models
from aoi_symbolic.codegen.specification import Needs, specify
from aoi_symbolic.faces.access import core_of
from aoi_symbolic.printing.sheet import Sheet

RELEASED = DATA / "released"
SESSIONS = re.split(r"^\$ aoi ", (RELEASED / "commands.txt").read_text("utf-8"), flags=re.M)[1:]
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


NOW_OPTIONAL = {"aoi.Transition": "rate"}
"""Arguments that have gained the default None. In slotted time a probability takes this place."""


def test_names_and_signatures():
    present = surface()
    for name, arguments in json.loads((RELEASED / "surface.json").read_text()).items():
        assert name in present
        if arguments is None:
            assert present[name] is None, name
            continue
        arguments = [[*a[:2], "None"] if a[0] == NOW_OPTIONAL.get(name) else a for a in arguments]
        added = [argument for argument in present[name] if argument not in arguments]
        assert [argument for argument in present[name] if argument not in added] == arguments, name
        assert all("_empty" not in default for _, _, default in added), name
        positional = [argument for argument in arguments if argument[1] in BY_POSITION]
        assert present[name][: len(positional)] == positional, name


def test_errors_and_warnings_keep_their_bases():
    assert issubclass(aoi.NoSolution, aoi.AoiError) and issubclass(aoi.AoiError, ValueError)
    assert issubclass(aoi.CancellationWarning, aoi.AoiWarning)
    assert issubclass(aoi.AoiWarning, UserWarning)


CORRECTIONS = {
    # M/M/1 does not exist at lam = mu.
    "derive fcfs capacity=inf --show pdf,mean --format json": (
        *('    "lam = mu",\n', ""),
        *("  }\n}\n", '  },\n  "conditions": [\n    "lam < mu"\n  ]\n}\n'),
    ),
    # The formula was wrong. Now the terms that cancel keep more digits.
    "derive window imax=3 lam=1.001 mu=1 --digits 4": (
        "the terms of the pdf cancel, so with 4 digits the formula is wrong. It needs 23 digits to "
        "be right to 4.",
        "the pdf needs 22 digits in some of its numbers to be right to 4, because its terms cancel "
        "or magnify their errors. It keeps them.",
        "(-1.255e18 + 7.531e14*x - 1.883e11*x**2 + 2.094e7*x**3)*exp(-3*x)",
        "exp(-3*x) * (\n      - 1254903691324943904.872\n      + 753068073916915.6340114*x\n"
        "      - 188319379927.2474872732*x**2\n      + 20935957.77753046886491*x**3\n    )",
        "(1.255e18 + 5.018e14*x + 6.27e10*x**2)*exp(-3.001*x)",
        "exp(-3.001*x) * (\n        1254903691324943906.483\n      + 501835617408028.0273524*x\n"
        "      + 62703151671.78819918946*x**2\n    )",
    ),
    # The chain drops a state, which may be a slip.
    "derive format1.toml mu=3 --show ccdf --format sympy": (
        "-3/(",
        "aoi: warning: the chain never returns to the state 'start' of transition 3, so that state "
        "is dropped. Check its spelling, or remove it.\n-3/(",
    ),
    # It says whether a minimum is global, beside the two lines that programs read.
    "solve window imax=3 mu=1 --for lam --minimize mean": (
        "lam = 40.6",
        "aoi: The minimum is global: by the exact formula, no other lam has a lower value.\n"
        "lam = 40.6",
    ),
    # The message lists all parameters, and the window has more of them.
    "derive window imx=2": ("imax, lam, mu.", "imax, lam, mu, arrival, service."),
}
"""Where that commit was wrong or said less: parts of its output, each with what replaces it."""


def test_the_catalogue_only_grows(cli):
    """Each model is still listed, with its parameters in their places and its line."""
    released, present = SESSIONS[0].splitlines()[1:-1], cli("models").out.splitlines()
    assert SESSIONS[0].startswith("models\n") and len(released) == 18
    pairs = zip(released, present, strict=False)
    assert all(new == old or new.startswith(old + " [") for old, new in pairs)
    assert len(present) >= len(released)


@pytest.mark.parametrize("session", SESSIONS[1:], ids=lambda session: session.partition("\n")[0])
def test_command_lines(cli, tmp_path, session):
    aoi.set_limits(size=300)  # As that commit had it.
    shutil.copy(DATA / "format1.toml", tmp_path)
    command, _, expected = session.partition("\n")
    corrections = CORRECTIONS.get(command, ())
    for old, new in zip(corrections[::2], corrections[1::2], strict=True):
        expected = expected.replace(old, new)
    form = ["--form=fraction"] if command.startswith(("derive", "table")) else []
    status, out, err = cli(*shlex.split(command), *form)  # People now get short forms by default.
    assert f"{err}{out}[status {status}]\n".replace(aoi.__version__, "VERSION") == expected


@pytest.mark.parametrize(
    "session",
    [s for s in SESSIONS if re.search("--format (?!latex|markdown)", s.partition("\n")[0])],
    ids=lambda session: session.partition("\n")[0],
)
def test_programs_need_no_new_option(cli, tmp_path, session):
    shutil.copy(DATA / "format1.toml", tmp_path)
    words = shlex.split(session.partition("\n")[0])
    assert cli(*words) == cli(*words, "--form=fraction")


@pytest.mark.parametrize(
    ("words", "own"),
    [
        ("report window imax=1", "*"),
        ("report replace lam=1 mu=1", "[cqw]*"),
        ("report --lst 1/(s+1)**2", "report*"),
        ("table replace lam=1,2 --format latex", "*"),
    ],
)
@needs_tex
def test_users_copies_of_the_templates(cli, tmp_path, words, own):
    (tmp_path / "own").mkdir()
    for path in (RELEASED / "templates").glob(own):
        shutil.copy(path, tmp_path / "own")
    assert cli(*words.split(), "--templates", "own").status == 0


@needs_cc
@pytest.mark.parametrize("own", ["*", "source*", "law*", "functions*", "panels*", "head*"])
@pytest.mark.parametrize("rates", [[], ["lam=1", "mu=2"]], ids=["free", "fixed"])
def test_users_copies_of_the_c_templates(cli, tmp_path, own, rates):
    for path in (RELEASED / "evaluator_templates/c").glob(own):
        shutil.copy(path, tmp_path)
    assert cli("emit", "preemptive", *rates, "--templates", ".", "--out", "age.c").status == 0
    call = f"age_ccdf(1{'' if rates else ', 1, 2'})"
    found = build_c(tmp_path, f'int main(void) {{ printf("%.17g", {call}); }}')
    assert_close(found, 2 * math.exp(-1) - math.exp(-2), 1e-12)


@pytest.mark.parametrize("target", ["numpy", "mpmath"])
@pytest.mark.parametrize("rates", [{}, {"lam": 1, "mu": 2}], ids=["free", "fixed"])
def test_users_copies_of_the_python_templates(target, rates):
    module = {}
    exec(
        aoi.emit("preemptive", rates, target=target, templates=RELEASED / "evaluator_templates"),
        module,
    )
    found = module["ccdf"](1, *(() if rates else (1, 2)))
    assert_close(found, 2 * math.exp(-1) - math.exp(-2), 1e-12)


def split_stream():
    rates = {"p*lam": {"relay": 0}, "(1 - p)*lam": {"monitor": 0}}
    rates["mu"] = {"monitor": "min(monitor, relay)"}
    transitions = [aoi.Transition("on", "on", *pair) for pair in rates.items()]
    return aoi.markov_model(transitions, ["monitor", "relay"], name="a split stream")


STORED_MODELS = {
    "window": lambda: models.window(3, "rho*mu"),
    "unbounded": lambda: models.fcfs("inf"),
    "tandem": lambda: models.tandem(2, 1, mu2=3),
    "gossip": lambda: models.gossip(3, "complete"),
    "own": split_stream,
}
STORED_LAWS = {
    "peak": lambda: models.window(2, mu="5/7").peak_age,
    "conditional": lambda: models.fcfs("inf").age,
    "roots": lambda: models.preemptive(1, 1, service_stages=3).age,
    "given": lambda: aoi.Law.from_lst("p + (1 - p)*a/(s + a)"),
    "part": lambda: aoi.palm(models.window(2)).forward(1),
}
PICKLES = sorted(DATA.glob("pickle*/*.pickle"))


def stored(name):
    """The object as each format and protocol holds it."""
    found = [pickle.loads(path.read_bytes()) for path in PICKLES if path.name.split(".")[0] == name]
    assert found
    return found


def assert_same_law(law, fresh):
    assert isinstance(law, aoi.Law) and law == fresh and law.pdf() == fresh.pdf()
    assert aoi.derive(law, format="json") == aoi.derive(fresh, format="json")
    assert specify(core_of(law), Needs()) == specify(core_of(fresh), Needs())


@pytest.mark.parametrize("name", STORED_LAWS)
def test_a_pickled_law_opens_whole(name):
    for law in stored(name):
        assert_same_law(law, STORED_LAWS[name]())
        assert_same_law(pickle.loads(pickle.dumps(law)), STORED_LAWS[name]())


@pytest.mark.parametrize("name", STORED_MODELS)
def test_a_pickled_model_opens_whole(name):
    fresh = STORED_MODELS[name]()
    values = dict(zip(fresh.parameters, ("1/3", "3/4", 2), strict=False))
    for first in stored(name):
        for model in (first, pickle.loads(pickle.dumps(first))):
            assert isinstance(model, aoi.Model) and repr(model) == repr(fresh)
            for law in LAWS:
                assert_same_law(getattr(model, law), getattr(fresh, law))
            runs = [aoi.simulate(m.subs(**values), messages=5000) for m in (model, fresh)]
            assert runs[0].estimate() == runs[1].estimate()


@pytest.mark.parametrize("name", STORED_MODELS)
def test_a_pickled_model_has_the_same_steps_for_its_report(name):
    expected = core_of(STORED_MODELS[name]()).route.steps(Sheet())
    assert all(core_of(model).route.steps(Sheet()) == expected for model in stored(name))


def test_a_pickle_names_one_function_of_the_package():
    built = [build() for build in (*STORED_MODELS.values(), *STORED_LAWS.values())]
    for subject in (*built, aoi.palm(built[0])):
        steps = pickletools.genops(pickle.dumps(subject, 3))
        names = {argument for step, argument, _ in steps if step.name == "GLOBAL"}
        assert {name for name in names if "aoi" in name} == {"aoi_symbolic.pickles restore"}


def test_a_pickle_of_a_later_release_asks_for_an_upgrade():
    restore, (version, what, data) = models.window(1).__reduce__()
    for later in ((version + 1, what, data), (version, what, data | {"route": ("new", {})})):
        with pytest.raises(aoi.AoiError, match="Upgrade"):
            restore(*later)


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("pickle*/tandem.pickle")), ids=lambda p: p.parent.name
)
def test_a_pickle_opens_with_nothing_imported(path):
    script = (
        "import pickle, sys; print(pickle.load(sys.stdin.buffer).subs(lam=1, mu1=2).age.mean())"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], input=path.read_bytes())
    assert printed.decode().strip() == str(models.tandem(2, 1, 1, 2, 3).age.mean())


def test_pickles_keep_their_values_and_conditions():
    for queue in stored("window"):
        assert_close(queue.subs(rho=1, mu=1).age.mean(), 182975 / 104976, 1e-15)
    for steps in stored("steps"):
        assert steps.age == models.window(2).age
    for subject in (*stored("unbounded"), *stored("conditional")):
        with pytest.raises(aoi.AoiError, match="below mu"):
            subject.subs(lam=2, mu=1)
    for model in stored("own"):
        with pytest.raises(aoi.AoiError, match="must be positive"):
            model.subs(p=2)


def test_a_pickled_limit_opens_whole():
    for model in stored("saturated"):
        assert model.subs(mu=1).age.mean() == Fraction(64, 81)
        assert_same_law(model.peak_age, models.window(3, "inf").peak_age)


def test_a_pickled_law_that_has_only_its_route_opens_whole():
    for law in stored("large"):
        assert law.subs(lam=1, mu=1).mean() == models.gossip(280, lam=1, mu=1).age.mean()


def test_a_pickled_evaluator_opens_whole():
    for module in stored("evaluator"):
        assert_close(module.mean(1, 1), 119 / 64, 1e-13)
