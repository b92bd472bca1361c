"""The commands. Each reads its arguments, calls one public function, and prints.

SymPy loads only when that function is first named, which keeps `--help` quick.
"""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

import aoi_symbolic as api

from ..algebra.engines import engine_name
from ..errors import unknown, warn_of
from ..progress import stage
from .status import say
from .words import check_output, deliver, deliver_source, split_words, subject_of, typed_transform

F = TypeVar("F", bound=Callable[..., Any])
Words = tuple[str, ...]

_QUANTITIES = (
    "The quantities, separated by commas. The functions are pdf, cdf, ccdf, lst (the "
    "Laplace-Stieltjes transform) and mgf; add a point for a value, as in ccdf:2. The numbers are "
    "mean, variance, std, moment:N, median, the quantiles icdf:P and iccdf:P, atom, "
    "expect:FORMULA, covariance(A,B) and correlation(A,B). The long-run averages are rate(NAME), "
    "probability(CONDITION) and average(FORMULA). Brackets name another age or metric, as in "
    "mean(m2), mean(peak_age) and ccdf(m2,3). A discrete distribution has pmf and pgf "
    "in the place of pdf and lst."
)
_BY_SUFFIX = "Default: chosen by the suffix of --out, or text."
_FORMULA_FORMATS = {
    ".tex": "latex",
    ".json": "json",
    ".py": "sympy",
    ".m": "matlab",
    ".wl": "mathematica",
}
_TABLE_FORMATS = {".tex": "latex", ".csv": "csv", ".md": "markdown"}
_CHEAPER = {
    "derive": "A smaller size is quicker, and so is a number for each parameter with --digits 6.",
    "report": "aoi derive gives one result without the checks, the other metrics and the figures.",
    "emit": "aoi table gives values at single points without fitting the whole curve.",
    "table": "Fewer points or --digits 6 are quicker, and --jobs spreads the points over cores.",
    "plot": "Fewer points or a shorter range are quicker, as in x=0..10:30.",
    "solve": "A range for what is sought, as in lam=0.1..10, is quicker, and so is --digits 4.",
    "verify": "One metric, as in --law age, is quicker, and so is a smaller size.",
}
"""What a terminal shows once a command has taken a few seconds, unless its work knows better."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, words = super().resolve_command(ctx, args)
        ctx.with_resource(stage("", _CHEAPER.get(name or "", "")))
        return name, command, words

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in self.commands:
            raise unknown("command", cmd_name, self.commands)
        return self.commands[cmd_name]


def _print_version(context: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        deliver(f"aoi-symbolic, version {api.__version__} (algebra: {engine_name()})\n")
        context.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    expose_value=False,
    is_eager=True,
    callback=_print_version,
    help="Show the version and the polynomial engine, and exit.",
)
def aoi() -> None:
    """Derive exact distributions of the Age of Information.

    \b
    aoi derive window imax=3
    aoi derive M/M/1 --show mean --format latex
    aoi table window imax=1..5 lam=1/2,1,2 mu=1 --show mean,iccdf:1e-3
    aoi emit model.toml --target c --out age.c

    Each command takes a model, followed by values for its parameters. The model is a name from
    `aoi models`, a name in Kendall's notation such as M/D/1, or the path of a model file. A rate
    that you leave out stays a symbol.
    """


def _command(*options: Callable[[F], F]) -> Callable[[F], click.Command]:
    """A command that takes a model, its values, and these options."""
    shared: list[Callable[[F], F]] = [
        click.argument("words", nargs=-1, metavar="MODEL [KEY=VALUE]..."),
        _option("--lst", "TEXT", "Use this Laplace-Stieltjes transform in s, and no model."),
        _option("--pgf", "TEXT", "Use this probability generating function in z, and no model."),
        _option(
            "--law",
            "METRIC",
            "The metric whose distribution is used: age (default), delivery_age, peak_age, "
            "interdelivery or version_age. The last assumes that versions arise at "
            "version_rate=R, independently of the network. table and plot take a list.",
        ),
        _option(
            "--observe",
            "AGES",
            'Study another age of the model, or a combination such as "min(a, b)", "max(a, b)" or '
            '"2*a + b".',
        ),
    ]

    def decorate(function: F) -> click.Command:
        for option in reversed([*shared, *options]):
            function = option(function)
        return aoi.command()(function)

    return decorate


def _function(name: str) -> Any:
    """A public function without its check of keywords. Here an option is never a parameter."""
    return inspect.unwrap(getattr(api, name))


def _given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that were typed. The others keep the defaults of the Python function."""
    return {name: value for name, value in options.items() if value is not None}


def _with_format(
    options: dict[str, Any], out: str | None, by_suffix: Mapping[str, str]
) -> dict[str, Any]:
    """The typed options. The suffix of `out` sets the format unless one was typed."""
    return _given({"format": by_suffix.get(Path(out or "").suffix.lower())}) | _given(options)


def _last(_: click.Context, option: click.Parameter, typed: tuple[Any, ...]) -> Any:
    if len(set(typed)) > 1:
        warn_of([f"{option.opts[0]} is given more than once, and only the last one counts."])
    return typed[-1] if typed else None


def _all(joint: str, _: click.Context, __: click.Parameter, typed: tuple[str, ...]) -> str | None:
    return joint.join(typed) if typed else None


def _each(_: click.Context, __: click.Parameter, typed: tuple[str, ...]) -> list[str] | None:
    return list(typed) or None


def _option(
    name: str, metavar: str, about: str, *other_names: str, **more: Any
) -> Callable[[F], F]:
    more = {"multiple": True, "callback": _last, **more}
    return click.option(name, *other_names, metavar=metavar, help=about, **more)


def _show(about: str) -> Callable[[F], F]:
    return _option("--show", "LIST", about, callback=partial(_all, ","))


def _flag(name: str, about: str) -> Callable[[F], F]:
    return click.option(name, is_flag=True, help=about)


_out: Any = _option("--out", "FILE", "Write the result to this file instead of standard output.")
_width: Any = _option(
    "--width",
    "WIDTH",
    "The width of LaTeX output and figures: column (default), page, or a length such as 300pt.",
)
_templates: Any = _option(
    "--templates", "DIR", "A folder whose templates replace the built-in ones."
)
_jobs: Any = _option("--jobs", "N", "Use N processes.", type=click.IntRange(1), default=[1])
_messages: Any = _option("--messages", "N", "The number of updates to simulate. Default: 100000.")
_seed: Any = _option("--seed", "N", "The seed of the simulation. Default: 0.")
_form: Any = _option(
    "--form",
    "FORM",
    "How formulas are written: short (default for text and LaTeX), or fraction (default for "
    "programs).",
)
_label: Any = _option(
    "--label", "LABEL", "Give the LaTeX output a number and this label, such as eq:age."
)
_caption: Any = _option(
    "--caption", "TEXT", "Make the LaTeX output a complete float with this caption."
)
_font_size: Any = _option(
    "--font-size", "SIZE", "The font size of your document: 10 (default), 11 or 12."
)
_notation: Any = _option(
    "--notation",
    "NAME=LATEX",
    r"Set your own LaTeX symbol, as in 'other=\nu'. You can repeat this option.",
    callback=_each,
)
_versus: Any = _option(
    "--vs",
    "MODEL",
    'Compare with another model, such as M/D/1 or "fcfs capacity=3". You can repeat this option.',
    "versus",
    callback=_each,
)


@_command(
    _show(_QUANTITIES + " Default: pdf, or pmf."),
    _option("--format", "FORMAT", "text, latex, sympy, json, mathematica or matlab. " + _BY_SUFFIX),
    _form,
    _width,
    _font_size,
    _label,
    _notation,
    _option("--digits", "N", "Round numbers and coefficients to N significant digits."),
    _out,
)
def derive(words: Words, out: str | None, **options: Any) -> None:
    """Print exact formulas and values.

    With a name in the place of a size, as in capacity=K or M/M/1/K, it conjectures a formula for a
    moment that holds at every size. The exit status is 1 if it finds none.
    """
    subject, values = subject_of(words, typed_transform(options))
    check_output(out, subject)
    deliver(
        _function("derive")(subject, values, **_with_format(options, out, _FORMULA_FORMATS)), out
    )


@_command(
    _option("--out", "DIR", "The folder for report.tex and report.pdf. Default: out."),
    _form,
    _font_size,
    _notation,
    _templates,
    click.option("--pdf/--no-pdf", default=True, help="Whether to run TeX. Default: run it."),
)
def report(words: Words, **options: Any) -> None:
    """Write a LaTeX report, and build its PDF.

    The report has the model, the derivation, the formulas, figures and checks.
    """
    for path in _function("report")(
        *subject_of(words, typed_transform(options)), **_given(options)
    ):
        say(f"wrote {path}")


@_command(
    _option(
        "--target", "TARGET", "The kind of code: numpy (default), lambdify, mpmath, c or matlab."
    ),
    _out,
    _templates,
)
def emit(words: Words, **options: Any) -> None:
    """Write an evaluator in Python, C or MATLAB.

    An evaluator is stand-alone code for the density, the CDF, the CCDF, quantiles and moments.
    Parameters that you leave out become arguments of its functions.
    """
    if options["out"] == "-":
        options["out"] = None
    source = _function("emit")(*subject_of(words, typed_transform(options)), **_given(options))
    if options["out"] is None:
        deliver_source(source)


@_command(
    _show(_QUANTITIES + " The word terms lists the partial fractions. Default: mean."),
    _option("--format", "FORMAT", "text, latex, csv or markdown. " + _BY_SUFFIX),
    _option("--digits", "N", "Round numbers to N significant digits."),
    _flag("--exact", "Keep every value exact, however long."),
    _form,
    _versus,
    _option(
        "--across",
        "KEY",
        "Make the values of this parameter the columns. KEY may also be model or law.",
    ),
    _caption,
    _label,
    _notation,
    _width,
    _font_size,
    _templates,
    _jobs,
    _out,
)
def table(words: Words, jobs: int, out: str | None, **options: Any) -> None:
    """Tabulate quantities over lists and ranges.

    A value may be a list (1/2,1,2) or a range (1..5, 0.1..10:25, 0.01..100:9:log).
    """
    from .pool import workers

    subject, values = subject_of(words, typed_transform(options))
    check_output(out, subject, options["templates"], options["versus"])
    options = _with_format(options, out, _TABLE_FORMATS)
    with workers(jobs) as executor:
        text = _function("table")(subject, values, executor=executor, **options)
    deliver(text, out)


@_command(
    _show(
        "What to draw: pdf or pmf (default), cdf or ccdf against x; or numbers such as "
        "mean,iccdf:1e-3 against a parameter."
    ),
    _option("--out", "FILE", "A .pdf, .svg or .png file, or .tex for pgfplots.", required=True),
    _option(
        "--against",
        "QUANTITY",
        'Put this quantity, such as "rate(send)", on the x-axis while the parameter sweeps.',
    ),
    _versus,
    _flag("--logx", "Use a logarithmic x-axis."),
    _flag("--logy", "Use a logarithmic y-axis."),
    _flag("--simulate", "Add markers from a simulation."),
    _messages,
    _seed,
    _caption,
    _label,
    _notation,
    _width,
    _font_size,
    _jobs,
)
def plot(words: Words, jobs: int, **options: Any) -> None:
    """Draw a distribution, or sweep a parameter.

    A distribution is drawn against x, over x=0..10 if that is given. Other quantities are drawn
    against the parameter with a range (lam=0.1..10). Each listed value (mu=1,2) gets a curve.
    """
    from .pool import workers

    with workers(jobs) as executor:
        _function("plot")(
            *subject_of(words, typed_transform(options)), executor=executor, **_given(options)
        )


@_command(
    _option(
        "--for",
        "KEYS",
        "The rate or size to solve for, a list of them, or the word policy.",
        "vary",
        required=True,
    ),
    _option(
        "--where",
        "CONSTRAINTS",
        'The constraints, as in "iccdf:1e-3 <= 6 and lam <= 2*mu".',
        callback=partial(_all, " and "),
    ),
    _option(
        "--minimize", "FORMULA", 'The objective, such as mean or "mean + 2*lam".', "--minimise"
    ),
    _option(
        "--digits", "N", "The significant digits of the answer. Default: 10, and 7 for a policy."
    ),
    _option(
        "--out",
        "FILE",
        "Write the answer to this file. For a policy, a .toml file gets the model under it, and a "
        ".pdf, .svg or .png file gets its decision map.",
    ),
)
def solve(words: Words, out: str | None, **options: Any) -> None:
    """Find the best rates, sizes or policy.

    With --minimize, it finds the minimum under any constraints. With --where alone, it finds the
    smallest value that meets the constraints. A range for a parameter (lam=0.1..10) confines the
    search. The exit status is 1 if there is no answer.

    With --for policy, it finds the best policy of a slotted model with actions, and a lower bound
    on all policies. The exit status is also 1 if the two do not agree to the digits.
    """
    subject, values = subject_of(words, typed_transform(options))
    out = None if out == "-" else out
    found = _function("solve")(subject, values, out=out, **_given(options))
    is_a_policy = hasattr(found, "bound")
    if is_a_policy or out is None:
        deliver(f"{found}\n")
    if is_a_policy and not found.is_global:
        raise click.exceptions.Exit(1)
    if found.note not in repr(found):
        say(f"aoi: {found.note}")


@_command(
    _show("Further numbers to compare with the simulation, such as mean(m2) or average(b)."),
    _messages,
    _seed,
    _out,
)
def verify(words: Words, out: str | None, **options: Any) -> None:
    """Check the results by independent methods.

    It uses a second derivation, a series and a simulation. Without --law, it checks all four
    metrics. Given both a model and --lst or --pgf, it checks that transform against the model. The
    exit status is 1 if a check disagrees, or if none could be made.
    """
    transform = typed_transform(options)
    claim = transform if split_words(words)[0] else None
    subject, values = subject_of(words, None if claim else transform)
    check_output(out, subject)
    found = _function("verify")(subject, values, claim=claim, **_given(options))
    deliver(f"{found}\n", out)
    if not found:
        raise click.exceptions.Exit(1)


@aoi.command()
def models() -> None:
    """List the built-in models.

    Each has its parameters, its names in Kendall's notation, and the papers that analysed it.
    Optional parameters stand in square brackets.
    """
    wrapped = partial(textwrap.fill, width=100, initial_indent=" " * 4, break_on_hyphens=False)
    blocks = []
    for entry in api.models.catalogue():
        facts = [f"Kendall's notation: {entry.kendall}"] if entry.kendall else []
        facts += [f"Paper: {paper}" for paper in entry.references or ["none that we know of."]]
        lines = [
            " ".join([entry.name, *entry.parameters]),
            wrapped(entry.summary, subsequent_indent=" " * 4),
            *(wrapped(fact, subsequent_indent=" " * 8) for fact in facts),
        ]
        blocks.append("\n".join(lines) + "\n")
    deliver("\n".join(blocks))
