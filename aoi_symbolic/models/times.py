"""The parameters `arrival` and `service`, which take a time."""

from contextlib import suppress
from dataclasses import dataclass
from typing import cast

from ..errors import AoiError, quoted
from ..faces.access import core_of
from ..faces.law import Law
from ..parameters.domain import Domain
from ..parameters.kinds import Parameter
from ..reading.arguments import located, read_rate
from ..reading.expressions import Formula
from ..reading.times import WrittenTime, not_a_time, read_time
from ..times.general import moment_symbol
from ..times.kinds import GENERAL, Role, time_named
from ..times.time import Time


@dataclass(frozen=True)
class TimeParameter(Parameter):
    @property
    def role(self) -> Role:
        return cast(Role, self.name)

    @property
    def usage(self) -> str:
        return f"[{self.name}=TIME]"

    def read(self, given: object) -> WrittenTime | Formula | None:
        """A plain number is passed on, since it may be for a symbol, as in `mu=1/service`."""
        if given is None or isinstance(given, WrittenTime):
            return given
        with located(self.name):
            if isinstance(given, Law):
                return _time_of(given)
            try:
                written = read_time(given)
            except AoiError:
                with suppress(AoiError):
                    if not str(given).strip().lower().startswith("exp"):  # That is a time.
                        return read_rate(self.name, given)
                raise
        if written.name == "general":
            mean = moment_symbol(GENERAL[self.role].variable, 1)
            return WrittenTime(written.name, (Formula.of_symbol(mean),))
        return written

    def written(self, value: object) -> WrittenTime:
        with located(self.name):
            if isinstance(value, Formula):
                raise not_a_time(str(value.expr))
        assert isinstance(value, WrittenTime)
        return value

    def time(self, written: WrittenTime, domain: Domain) -> Time:
        arguments = [domain.ratio(argument.expr) for argument in written.arguments]
        return time_named(written.name, arguments, self.role)


def _time_of(law: Law) -> WrittenTime:
    written = core_of(law).form.as_time()
    if written is None:
        raise AoiError(
            f"{quoted(law)} cannot be the time of a queue, since its phases are not known. Make it "
            "with Law.from_phase_type."
        )
    return written


ARRIVAL = TimeParameter("arrival", replaces=("lam", "arrival_stages"))
SERVICE = TimeParameter("service", replaces=("mu", "service_stages"))
