"""Kendall's notation: from a name such as M/D/1 to a model of the catalogue, and back."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ...algebra.polynomials import Ring
from ...errors import AoiError, quoted
from ..parameters.domain import Domain
from ..parameters.kinds import Value
from ..sources.base import KendallLabel
from ..syntax.arguments import means_infinity
from ..syntax.expressions import TypedFormula
from ..syntax.parser import is_name
from ..syntax.time_distributions import WrittenTime
from ..time_distributions.general import letters_of
from ..time_parameter import ARRIVAL, SERVICE, TimeParameter

_NAME = re.compile(r"([A-Za-z]\w{0,4})/([A-Za-z]\w{0,4})/([\w∞]+)(?:/([\w∞]+))?(\*?)")
_LETTER = re.compile(r"M|D|GI?|GEO|BER|[EH]_?(\d+|K)|PH|U|GAMMA")
_ANY_SIZE = {"window": "Imax"}
_NO_OTHERS = TypedFormula.of_number(0)
_PREEMPTIVE = "preemptive, where a new update replaces the one in service"


class KendallQueue(NamedTuple):
    """A queue of the catalogue, as far as Kendall's notation describes it."""

    model: str
    arrival: str
    service: str
    size: str = ""
    """The capacity or the number of servers: an integer, "inf", or a name such as K."""

    @property
    def name(self) -> str:
        times, is_unbounded = f"{self.arrival}/{self.service}", self.size == "inf"
        if self.model == "replace":
            return f"{times}/1/2*"
        if self.model == "window":
            return f"{times}/inf" if is_unbounded else f"{times}/{self.size}/{self.size}*"
        return f"{times}/1" if is_unbounded else f"{times}/1/{self.size}"

    def name_at(self, values: Mapping[str, Value]) -> str:
        """The name, with a word for any other sources, for which Kendall's notation has no sign."""
        return self.name if values.get("other", _NO_OTHERS) == _NO_OTHERS else f"shared {self.name}"

    @property
    def letters(self) -> dict[TimeParameter, str]:
        return {} if self.model == "geo_fcfs" else {ARRIVAL: self.arrival, SERVICE: self.service}


SIZES = {"fcfs": "capacity", "geo_fcfs": "capacity", "window": "imax", "replace": ""}
"""The models that have a name in Kendall's notation, each with the size that this name states."""


def read_kendall(text: str) -> KendallQueue | None:
    """The queue that a text names; None if the text does not look like a queue's name."""
    if text.strip().lower() in ("lcfs", "lgfs"):
        raise _ambiguous(text, "replace (M/M/1/2*), where it replaces the one that waits")
    match = _NAME.fullmatch(re.sub(r"\s|\^", "", text))
    if not match or not any(_LETTER.fullmatch(letter.upper()) for letter in match.group(1, 2)):
        return None
    arrival, service = _letter(match[1], ARRIVAL, text), _letter(match[2], SERVICE, text)
    model, size = _discipline(text, _size(match[3]), _size(match[4] or "inf"), bool(match[5]))
    if "Geo" in (arrival, service):
        if (arrival, service, model) != ("Geo", "Geo", "fcfs"):
            raise _not_in_the_catalogue(text, "In slotted time, it has Geo/Geo/1 and Geo/Geo/1/K")
        model = "geo_fcfs"
    return KendallQueue(model, arrival, service, size)


def time_for(letter: str, time: TimeParameter) -> str | None:
    """The distribution that a letter stands for, at the rate lam or mu. M needs none."""
    rate = time.replaces[0]
    if letter.startswith("E"):
        return f"erlang({letter[1:]}, {letter[1:]}*{rate})"
    return {"M": None, "D": f"det(1/{rate})"}.get(letter, "general")


def label_for(model: str, values: Mapping[str, Value]) -> KendallLabel | None:
    """The name of a model of the catalogue at these values, in which None is a value that varies.

    M/M/1/1* is ambiguous, so neither `preemptive` nor `window imax=1` has such a name.
    """
    if model not in SIZES or (SIZES[model] and SIZES[model] not in values):
        return None
    if (size := values.get(SIZES[model])) == 1 and model == "window":
        return None
    arrival, service = (
        "Geo" if model == "geo_fcfs" else _letter_at(time, values) for time in (ARRIVAL, SERVICE)
    )
    queue = KendallQueue(model, arrival, service, str(size or _ANY_SIZE.get(model, "K")))
    stated = {SIZES[model], ARRIVAL.replaces[1], SERVICE.replaces[1]}
    return KendallLabel(queue.name_at(values), stated)


def _letter_at(time: TimeParameter, values: Mapping[str, Value]) -> str:
    if time.name not in values:
        stages = values.get(time.replaces[1], 1)
        return "M" if stages == 1 else f"E{stages or 'k'}"
    given = values[time.name]
    if isinstance(given, WrittenTime) and not given.shape_names:
        return time.time(given, Domain(Ring(given.symbols))).kendall
    return letters_of(time.name).kendall


def _letter(written: str, time: TimeParameter, text: str) -> str:
    letter = written.upper().replace("_", "")
    if letter in ("G", "GI"):
        return letters_of(time.name).kendall
    if letter == "GEO":
        return "Geo"
    if re.fullmatch(r"M|D|E[1-9]\d*", letter):
        return letter
    raise AoiError(
        f"the letter {quoted(written)} in {quoted(text)} does not fix one distribution. Write M, "
        "D, Geo, or E with its number of stages, as in E2. For any other distribution, write G "
        f'and add the distribution, as in {time.name}="gamma(5/2, 3)".'
    )


def _size(written: str) -> str:
    if means_infinity(written):
        return "inf"
    return written if is_name(written) else written.lstrip("0") or "0"


def _discipline(text: str, servers: str, capacity: str, is_starred: bool) -> tuple[str, str]:
    """The model of the catalogue with these servers and this capacity, and its size."""
    if servers == capacity == "inf":
        return "window", "inf"
    if servers == "1" and not is_starred:
        return "fcfs", capacity
    if servers == "1" and capacity == "2":
        return "replace", ""
    if servers == "1" and capacity in ("1", "inf"):
        raise _ambiguous(text, "window imax=1 (M/M/1/1), where it is dropped if the server is busy")
    if servers == "1":
        raise _not_in_the_catalogue(text, "With one server and a star, it has M/M/1/2*")
    if servers == capacity and is_starred:
        return "window", servers
    raise _not_in_the_catalogue(
        text,
        "With several servers, it has M/M/c/c*, which drops a new update if all are busy, and "
        "parallel servers=c, where a new update replaces the oldest",
    )


def _ambiguous(text: str, other: str) -> AoiError:
    return AoiError(
        f"{quoted(text)} means different queues in different papers. Choose {_PREEMPTIVE}, or "
        f"{other}."
    )


def _not_in_the_catalogue(text: str, nearest: str) -> AoiError:
    return AoiError(
        f"the catalogue has no queue {quoted(text)}. {nearest}. `aoi models` lists all models, "
        "and a model file can describe others."
    )
