"""`Verification`: the result of `aoi verify`, and its table."""

from dataclasses import dataclass

from ...analysis.verification.checks import Check
from ...errors import printable
from .columns import text_table


@dataclass(frozen=True)
class Verification:
    """What `aoi.verify` found. It prints as a table, and is true if it `passed`."""

    subject: str
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    @property
    def passed(self) -> bool:
        """True if some check was judged, and none disagrees."""
        return {check.agrees for check in self.checks} - {None} == {True}

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        header = ["law", "quantity", "checked against", "exact", "found", "verdict"]
        rows = [[*check[:5], check.verdict] for check in self.checks]
        judged = [check.agrees for check in self.checks if check.agrees is not None]
        total = f"{sum(judged)} of {len(judged)} checks agree."
        if not judged:
            total = "No check could be judged, so nothing is verified."
        return "\n".join(
            [printable(self.subject), "", text_table(header, rows), *self.notes, total]
        )
