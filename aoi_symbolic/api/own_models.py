"""A user's own model: `aoi.load` for a file, and `aoi.markov_model` for a list of transitions."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import AoiError, located, quoted, warn_of
from ..spec.model_files.builder import build
from ..spec.model_files.slotted_time import read_time
from ..spec.model_files.specification import read_literal_specification
from ..spec.model_files.toml_reader import read_file
from ..spec.model_files.triggers import TRIGGER_KEYS
from ..spec.opening import kendall_source
from ..spec.sources.base import BuiltSource
from .access import core_of
from .model import Model


@dataclass(frozen=True)
class Transition:
    """One row of the transition table of a stochastic hybrid system (SHS).

    Parameters
    ----------
    source, target : str or int
        The discrete states before and after the transition. They may be the same.
    rate : number, str or sympy.Expr
        The transition rate. In slotted time, a probability may be given in this place. Leave it out
        if the transition has a clock or is immediate.
    set : dict, optional
        The reset map. It sets each age that changes to 0, to another age, or to "min(a, b)". All
        resets use the values from before the transition.
    probability : number, str or sympy.Expr, optional
        In slotted time, the probability of the transition in one slot. Beside `clock` or
        `immediate`, the probability of this outcome, which is 1 by default.
    clock : str, optional
        The name of a clock of the model. The transition happens when that clock expires.
    restart : list of str, optional
        The clocks that the transition starts afresh.
    immediate : bool, default False
        Whether the transition happens as soon as its source is reached.
    name : str or list of str, optional
        One word for the transition, by which `Model.rate` counts it. Several may share one.
    when : str, optional
        A condition on the ages under which the transition is enabled, such as "monitor >= tau".
    action : str, optional
        In slotted time, the action that a policy has to pick for the transition to be possible.
        ``aoi.solve(model, vary="policy", ...)`` finds the best policy.

    Examples
    --------
    >>> aoi.Transition("busy", "idle", "mu", {"monitor": "packet"}).rate
    'mu'
    """

    source: object
    target: object
    rate: object = None
    set: Mapping[str, object] = field(default_factory=dict)
    probability: object = field(default=None, kw_only=True)
    clock: str | None = field(default=None, kw_only=True)
    restart: Sequence[str] = field(default=(), kw_only=True)
    immediate: bool = field(default=False, kw_only=True)
    name: str | Sequence[str] | None = field(default=None, kw_only=True)
    when: str | None = field(default=None, kw_only=True)
    action: str | None = field(default=None, kw_only=True)


def _as_table(transition: Transition, is_slotted: bool) -> dict[str, object]:
    """As a model file has it. A probability may also be given by position, in the rate's place."""
    timing = {key: getattr(transition, key) for key in ("name", "action", "when", *TRIGGER_KEYS)}
    timing["restart"] = transition.restart or None
    if is_slotted and transition.probability is None:
        timing["probability"] = timing.pop("rate")
    given = {key: value for key, value in timing.items() if value is not None}
    return {"from": transition.source, "to": transition.target, "set": transition.set, **given}


def markov_model(
    transitions: Iterable[Transition],
    ages: Sequence[str],
    *,
    parameters: Sequence[str] | None = None,
    observe: str | None = None,
    name: str = "a Markov model",
    time: str = "continuous",
    clocks: Mapping[str, object] | None = None,
    speed: Mapping[str, object] | None = None,
) -> Model:
    """Build a stochastic hybrid system (SHS) from its transitions, as a model file would.

    Parameters
    ----------
    transitions : list of Transition
        The transitions of the Markov chain, each with its reset map.
    ages : list of str
        The names of the ages.
    parameters : list of str, optional
        The parameters in their order. By default they are the names that occur in the rates,
        the times of the clocks, the thresholds and the speeds.
    observe : str, optional
        The age or the combination of ages to study. The default is the first age.
    name : str, default "a Markov model"
        The title of the model in reports.
    time : {"continuous", "slotted"}, default "continuous"
        In slotted time, the probability that the transitions out of a state leave over is that of a
        slot in which nothing happens.
    clocks : dict, optional
        The time distribution of each clock, as in ``{"service": "det(d)"}``. A clock runs in the
        states that one of its transitions leaves. At most one without phases may run at a time,
        but for a fixed one that starts together with it.
    speed : dict, optional
        The growth rate of each age for which it is not 1, as a formula of the parameters and the
        state. The name of a state counts as 1 there and 0 elsewhere, as in ``{"error": "wrong"}``.

    Returns
    -------
    Model
        The model.

    Raises
    ------
    AoiError
        If a transition is malformed, the chain has several closed classes, or the observed age is
        never refreshed.

    Examples
    --------
    >>> arrival = aoi.Transition("idle", "busy", "lam", {"packet": 0})
    >>> delivery = aoi.Transition("busy", "idle", "mu", {"monitor": "packet"})
    >>> model = aoi.markov_model([arrival, delivery], ages=["monitor", "packet"])
    >>> model.subs(lam=1, mu=1).age.mean()
    5/2
    >>> delivery = aoi.Transition("busy", "idle", set={"monitor": "packet"}, clock="service")
    >>> clocks = {"service": "det(1)"}
    >>> model = aoi.markov_model([arrival, delivery], ["monitor", "packet"], clocks=clocks)
    >>> model.subs(lam=1).age.mean()
    9/4
    """
    listed = list(transitions) if isinstance(transitions, Iterable) else [transitions]
    if not all(isinstance(transition, Transition) for transition in listed):
        raise AoiError("transitions must be a list of aoi.Transition(source, target, rate, set).")
    tables = [_as_table(each, read_time(time)) for each in listed]
    document: dict[str, object]
    document = {"parameters": parameters, "ages": ages, "observe": observe, "time": time}
    document["clocks"] = {} if clocks is None else clocks
    document["speed"] = {} if speed is None else speed
    core = build(read_literal_specification("", name, document, tables), {})
    warn_of(core.origin.warnings)
    return Model(core)


def load(path: str | os.PathLike[str], /, **values: object) -> Model:
    """Load a model from a file, or by its name in Kendall's notation.

    Parameters
    ----------
    path : str or path
        The path of a model file, or a name such as "M/D/1". An existing file takes precedence.
    **values
        Values for the sizes and the parameters, and times for the clocks. A size or a clock that is
        left out has its default, and a parameter that is left out stays a symbol.

    Returns
    -------
    Model
        The model.

    Raises
    ------
    AoiError
        If the file cannot be read or has a mistake, the name is ambiguous, or a value cannot be
        used.

    Examples
    --------
    >>> aoi.load("M/M/1/2*", lam=1, mu=1).age.mean()
    29/12
    """
    if not isinstance(path, str | os.PathLike):
        raise AoiError(
            f"load needs the path of a model file, or a name such as M/M/1, not {quoted(path)}."
        )
    source = kendall_source(path) or read_file(path)
    if isinstance(source, BuiltSource):
        with located(os.fspath(path)):
            model = Model(source.record).subs(**values) if values else Model(source.record)
    else:
        model = Model(source.model(source.read(values)))
    warn_of(core_of(model).origin.warnings)
    return model
