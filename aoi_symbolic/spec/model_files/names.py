"""What all ways to write a model share: the readers of its names and of its rates."""

from collections.abc import Collection, Hashable, Iterable, Mapping

import sympy as sp

from ...algebra.formulas.infix import as_text
from ...algebra.polynomials import constant_value
from ...algebra.rational_function import RationalFunction
from ...algebra.signs import can_vanish
from ...algebra.symbols import canonical
from ...errors import AoiError, located, quoted
from ..parameters.domain import Condition, Domain
from ..syntax.arguments import check_parameter_names
from ..syntax.indexed import Indexed, read_indexed
from ..syntax.parser import is_name
from ..syntax.states import read_name


def read_title(title: object) -> str:
    if not isinstance(title, str):
        raise AoiError(f"name must be text in quotes, not {quoted(title)}.")
    return title


def read_transition_names(table: Mapping[str, object]) -> tuple[str, ...]:
    given = table.get("name", [])
    names = given if isinstance(given, list | tuple) else [given]
    if not all(map(is_name, names)):
        raise AoiError(
            f'the name of a transition is one word, such as "send", not {quoted(given)}. '
            "The name of the model belongs above the first [[transition]]."
        )
    return tuple(dict.fromkeys(map(str, names)))


def read_action(
    table: Mapping[str, object], is_slotted: bool, names: Collection[str]
) -> Indexed | None:
    """Its index may use the `names`."""
    if "action" not in table:
        return None
    if not is_slotted:
        raise AoiError(
            'an action needs time = "slotted". In continuous time, write a threshold into the key '
            "when, and solve for that."
        )
    with located("action"):
        given = table["action"]
        action = read_indexed(given.strip(), names) if isinstance(given, str) else None
        if action is None or action.is_range or not is_name(action.stem):
            raise AoiError(f'write one word, such as "send" or "send[i]", not {quoted(given)}.')
    return action


def read_names(key: str, values: object) -> list[str]:
    if not isinstance(values, list | tuple) or not all(isinstance(v, str) for v in values):
        raise AoiError(f'{key} must be a list of names in quotes, such as {key} = ["a", "b"].')
    return once_each(key, map(read_name, values))


def once_each(key: str, names: Iterable[str]) -> list[str]:
    seen: dict[str, None] = {}
    for name in names:
        if name in seen:
            raise AoiError(f"{key} lists {quoted(name)} twice; list it once.")
        seen[name] = None
    return list(seen)


def read_ages(values: object) -> list[str]:
    if not (names := read_names("ages", values)):
        raise AoiError('a model needs an age, such as ages = ["monitor"].')
    return names


def plain_name(kind: str, written: str) -> str:
    """The one spelling of a name that stands in formulas."""
    if not is_name(written):
        raise AoiError(
            f"the {kind} {quoted(written)} needs a plain name: a letter, then letters, digits or "
            "underscores."
        )
    return canonical(written)


def parameter_name(written: str, kind: str = "parameter") -> str:
    name = plain_name(kind, written)
    check_parameter_names([name])
    return name


class RateBook:
    """It converts each rate once, and keeps the conditions under which none is negative."""

    def __init__(self, domain: Domain) -> None:
        self._free = domain
        self._rates: dict[sp.Expr, RationalFunction] = {}
        self._conditions: dict[Hashable, Condition] = {}

    def ratio(self, expr: sp.Expr, word: str) -> RationalFunction:
        """The `word` is "rate", "probability" or "speed"."""
        if expr not in self._rates:
            rate = self._free.ratio(expr)
            if rate and (signs := _signs(rate)) not in self._conditions:
                demand = f"the {word} {as_text(rate.expr())[:80]} must be positive"
                condition = Condition(rate, demand, may_be_zero=True)
                self._free.requiring([condition])  # It refuses one that is surely negative.
                self._conditions[signs] = condition
            self._rates[expr] = rate
        return self._rates[expr]

    def require(self, conditions: Iterable[Condition]) -> None:
        self._free = self._free.requiring(conditions)

    @property
    def domain(self) -> Domain:
        return self._free.requiring(self._conditions.values())


def _signs(rate: RationalFunction) -> Hashable:
    """The same for rates that are positive at the same values, as are all multiples of one."""
    whole = rate.factored()
    factors = frozenset((f, power % 2) for f, power in whole.powers.items() if can_vanish(f.poly))
    return constant_value(whole.poly) > 0, factors
