"""The verbs. Each reads its arguments, calls one public function, and prints.

SymPy loads only when that function is first named, which keeps `--help` quick.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import click

import aoi_symbolic as api

from ..algebra.engines import engine_name
from ..errors import unknown
from .status import say
from .words import deliver, split_words, subject_of, workers

F = TypeVar("F", bound=Callable[..., Any])
Words = tuple[str, ...]

_QUANTITIES = (
    "A list from lst, pdf, cdf, ccdf, mean, variance, atom, moment:N, pdf:X, cdf:X, ccdf:X, "
    "icdf:P, iccdf:P."
)


class _Verbs(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in self.commands:
            raise unknown("verb", cmd_name, self.commands)
        return self.commands[cmd_name]


def _print_version(context: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        deliver(f"aoi-symbolic, version {api.__version__} (algebra: {engine_name()})\n")
        context.exit()


@click.group(cls=_Verbs, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    expose_value=False,
    is_eager=True,
    callback=_print_version,
    help="Show the version and the polynomial engine, and exit.",
)
def aoi() -> None:
    """Exact distributions of the Age of Information.

    \b
    aoi derive window imax=3
    aoi table window imax=1..5 lam=1/2,1,2 mu=1 --show mean,iccdf:1e-3
    aoi emit model.toml --target c --out age.c

    MODEL is a name from `aoi models`, or the path of a model file. A rate that is left out stays
    a symbol.
    """


def _verb(*options: Callable[[F], F]) -> Callable[[F], click.Command]:
    """A verb that takes a model, its values, and these options."""
    shared: list[Callable[[F], F]] = [
        click.argument("words", nargs=-1, metavar="MODEL [KEY=VALUE]..."),
        click.option("--lst", metavar="TEXT", help="A transform in s, in the place of a model."),
        click.option(
            "--law", metavar="LAW", help="age (default), delivery_age, peak_age or interdelivery."
        ),
    ]

    def decorate(function: F) -> click.Command:
        for option in reversed([*shared, *options]):
            function = option(function)
        return aoi.command()(function)

    return decorate


def _given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that were typed. The others keep the defaults of the Python function."""
    return {name: value for name, value in options.items() if value is not None}


def _option(name: str, metavar: str, about: str, **more: Any) -> Callable[[F], F]:
    return click.option(name, metavar=metavar, help=about, **more)


def _flag(name: str, about: str) -> Callable[[F], F]:
    return click.option(name, is_flag=True, help=about)


_out: Any = _option("--out", "FILE", "Write the result here, and not to standard output.")
_width: Any = _option("--width", "WIDTH", "column (default), page, or a length such as 300pt.")
_templates: Any = _option("--templates", "DIR", "A folder whose templates replace the built-in.")
_jobs: Any = _option("--jobs", "N", "Use N processes.", type=click.IntRange(1), default=1)
_messages: Any = _option("--messages", "N", "The length of the simulation. Default: 100000.")
_seed: Any = _option("--seed", "N", "The seed of the simulation. Default: 0.")


@_verb(
    _option("--show", "LIST", _QUANTITIES + " Default: pdf."),
    _option("--format", "FORMAT", "text (default), latex, sympy, json, mathematica or matlab."),
    _width,
    _option("--digits", "N", "Round numbers and coefficients to N significant digits."),
    _out,
)
def derive(words: Words, lst: str | None, out: str | None, **options: Any) -> None:
    """Print exact formulas and values."""
    deliver(api.derive(*subject_of(words, lst), **_given(options)), out)


@_verb(
    _option("--out", "DIR", "The folder for report.tex and report.pdf. Default: out."),
    _templates,
    click.option("--pdf/--no-pdf", default=True, help="Whether to run TeX. Default: run it."),
)
def report(words: Words, lst: str | None, **options: Any) -> None:
    """Write a LaTeX report, and build its PDF."""
    for path in api.report(*subject_of(words, lst), **_given(options)):
        say(f"wrote {path}")


@_verb(_option("--target", "TARGET", "numpy (default), mpmath or c."), _out, _templates)
def emit(words: Words, lst: str | None, **options: Any) -> None:
    """Write an evaluator in Python or C."""
    if options["out"] == "-":
        options["out"] = None
    source = api.emit(*subject_of(words, lst), **_given(options))
    if options["out"] is None:
        deliver(source)


@_verb(
    _option("--show", "LIST", _QUANTITIES + " Or terms: the poles. Default: mean."),
    _option("--format", "FORMAT", "text (default), latex, csv or markdown."),
    _option("--digits", "N", "Give numbers to N significant digits."),
    _flag("--exact", "Keep every value exact, however long."),
    _width,
    _templates,
    _jobs,
    _out,
)
def table(words: Words, lst: str | None, jobs: int, out: str | None, **options: Any) -> None:
    """Tabulate quantities over lists and ranges.

    A value may be a list (1/2,1,2) or a range (1..5, 0.1..10:25, 0.01..100:9:log).
    """
    with workers(jobs) as executor:
        text = api.table(*subject_of(words, lst), executor=executor, **_given(options))
    deliver(text, out)


@_verb(
    _option("--show", "LIST", "pdf (default), cdf or ccdf; or numbers such as mean,iccdf:1e-3."),
    _option("--out", "FILE", "A .pdf, .svg or .png file.", required=True),
    _flag("--logx", "Use a logarithmic x-axis."),
    _flag("--logy", "Use a logarithmic y-axis."),
    _flag("--simulate", "Add points from a simulation."),
    _messages,
    _seed,
    _width,
    _jobs,
)
def plot(words: Words, lst: str | None, jobs: int, **options: Any) -> None:
    """Draw a distribution, or a quantity against a parameter.

    A distribution is drawn against x, over x=0..10 if that is given. Other quantities are drawn
    against the parameter with a range (lam=0.1..10). Each listed value (mu=1,2) gets a curve.
    """
    with workers(jobs) as executor:
        api.plot(*subject_of(words, lst), executor=executor, **_given(options))


@_verb(
    click.option("--for", "vary", metavar="KEY", required=True, help="The rate or size to find."),
    _option("--where", "BOUND", 'Find the least value that meets it: "iccdf:1e-3 <= 6".'),
    click.option("--minimize", "--minimise", metavar="QUANTITY", help="Find where it is least."),
    _option("--digits", "N", "The significant digits of the answer. Default: 10."),
    _out,
)
def solve(words: Words, lst: str | None, out: str | None, **options: Any) -> None:
    """Find a rate or a size that meets a goal.

    A range for that key (lam=0.1..10) confines the search. The status is 1 if there is no answer.
    """
    deliver(f"{api.solve(*subject_of(words, lst), **_given(options))}\n", out)


@_verb(_messages, _seed, _out)
def verify(words: Words, lst: str | None, out: str | None, **options: Any) -> None:
    """Check the laws by a second derivation and a simulation.

    Without --law it checks all four. Given both a model and --lst, it checks that transform
    against the model. The status is 1 if a check disagrees.
    """
    claim = lst if split_words(words)[0] else None
    found = api.verify(*subject_of(words, None if claim else lst), claim=claim, **_given(options))
    deliver(f"{found}\n", out)
    if not found:
        raise click.exceptions.Exit(1)


@aoi.command()
def models() -> None:
    """List the models, with their parameters."""
    entries = api.models.catalogue()
    deliver("".join(f"{e.name} {' '.join(e.parameters)}\n    {e.summary}\n" for e in entries))
