"""The names of the laws, and what `--show` can ask of one."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from ..errors import AoiError, choose, quoted
from .arguments import located, read_count, split_names
from .expressions import read_number

LAWS = ("age", "delivery_age", "peak_age", "interdelivery")
CURVES = ("pdf", "cdf", "ccdf")
QUANTILES = ("icdf", "iccdf")
_KINDS = ("lst", *CURVES, "mean", "variance", "moment", *QUANTILES, "atom")


@dataclass(frozen=True)
class Quantity:
    name: str
    """As the user wrote it."""
    kind: str
    argument: Fraction | None = None

    @property
    def is_function(self) -> bool:
        return self.kind in ("lst", *CURVES) and self.argument is None

    @property
    def is_quantile(self) -> bool:
        return self.kind in QUANTILES

    @property
    def needs_inversion(self) -> bool:
        """Whether it takes more than the transform, as a moment does not."""
        return self.kind in (*CURVES, *QUANTILES)

    def require_point(self) -> None:
        if self.is_function:
            raise AoiError(f"{self.name} is a function; give it a point, such as {self.name}:1.")


def read_law_name(name: object) -> str:
    return choose("law", name, LAWS)


def read_quantity(text: object) -> Quantity:
    name = str(text).strip()
    kind, colon, written = (part.strip() for part in name.partition(":"))
    choose("quantity", kind, _KINDS)
    if not colon:
        if kind in ("moment", *QUANTILES):
            example = "2" if kind == "moment" else "0.01"
            raise AoiError(f"{kind} needs an argument, such as {kind}:{example}.")
        return Quantity(name, kind)
    if kind in ("mean", "variance", "atom"):
        raise AoiError(f"{kind} takes no argument; write just {kind}.")
    if kind == "moment":
        return Quantity(
            name, kind, Fraction(read_count("the order of a moment", written, "moment", 0))
        )
    with located(quoted(name)):
        argument = read_number(written, "the argument")
    if kind in QUANTILES and not 0 <= argument <= 1:
        raise AoiError(f"{kind} takes a probability from 0 to 1, not {quoted(written)}.")
    return Quantity(name, kind, argument)


def read_quantities(show: str | Iterable[str]) -> list[Quantity]:
    return [read_quantity(name) for name in split_names(show)]
