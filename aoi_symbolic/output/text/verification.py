"""`Verification`: the result of `aoi verify`, and its table."""

from dataclasses import dataclass

from ...analysis.verification.checks import Check
from ...errors import printable
from .columns import text_table


@dataclass(frozen=True)
class Verification:
    """The result of ``aoi.verify``. It prints as a table, and is true if it passed.

    Attributes
    ----------
    subject : str
        The model and the values at which it was checked.
    checks : tuple of Check
        The comparisons that were made.
    notes : tuple of str
        Remarks on the checks, and on any that were left out.
    passed : bool
        True if at least one check was judged, and none disagrees.

    Examples
    --------
    >>> found = aoi.verify("zero_wait", law="age", messages=10_000)
    >>> found.passed, len(found.checks)
    (True, 6)
    """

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
