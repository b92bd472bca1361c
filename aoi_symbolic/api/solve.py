"""`aoi solve`: the rates, the sizes or the policy that meet some bounds or minimise a formula."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, overload

from ..analysis.optimisation.answers import Solution
from ..analysis.optimisation.optimiser import asks_for_a_policy, optimise, read_keys
from ..errors import warn_of
from ..files import check_file, write_files
from ..spec.opening import Subject, files_of
from .keywords import refusing_ambiguous_keywords

if TYPE_CHECKING:
    from .optimal_policy import OptimalPolicy


class _DefaultDigits(int):
    """A default that is told from the user's own 10 by its identity."""


_DIGITS, _DIGITS_OF_A_POLICY = _DefaultDigits(10), 7


@overload
def solve(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    vary: Literal["policy"],
    **options: Any,
) -> "OptimalPolicy": ...
@overload
def solve(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    vary: str | Iterable[str],
    **options: Any,
) -> Solution: ...
@refusing_ambiguous_keywords
def solve(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    vary: str | Iterable[str],
    where: str | None = None,
    minimize: str | None = None,
    law: str = "age",
    digits: int = _DIGITS,
    observe: str | None = None,
    out: str | os.PathLike[str] | None = None,
    **named: object,
) -> "Solution | OptimalPolicy":
    """Find the parameter values or the policy that meet constraints or minimise an objective.

    With `where` alone, the answer is the smallest value of one parameter that meets the
    constraints. A range or a list for a parameter, such as ``lam="0.1..10"``, confines the search.

    For a slotted model with actions, ``vary="policy"`` finds the best policy and a lower bound. The
    objective and each side of a constraint are then weighted sums of mean ages, ``rate(...)``,
    ``probability(...)`` and ``average(...)``.

    Parameters
    ----------
    model : str, path, Model, Law or callable
        A name from the catalogue or in Kendall's notation, the path of a model file, a model, a
        distribution, or a function that builds one.
    values : dict, optional
        Values for the parameters of the model. Use it for a parameter that has the name of an
        option. A rate that gets no value stays a symbol.
    vary : str or list of str
        The rates or sizes to solve for, or "policy". On the command line this is ``--for``.
    where : str, optional
        The constraints, such as "iccdf:1e-3 <= 6 and lam <= 2*mu".
    minimize : str, optional
        The objective, such as "mean" or "mean + 2*lam".
    law : str, default "age"
        The metric: "age", "delivery_age", "peak_age", "interdelivery" or "version_age".
    digits : int, default 10
        The number of significant digits in the answer. For a policy, the default is 7.
    observe : str, optional
        Another age of the model, or a combination such as "min(a, b)" or "2*a + b".
    out : path, optional
        A file for the answer as text. For a policy, a .toml file gets the model under it, and a
        .pdf, .svg or .png file gets its decision map.
    **named
        Values for the parameters of the model, as in ``lam=1, mu="2*lam"``.

    Returns
    -------
    Solution or OptimalPolicy
        The answer, with the value that it reaches and whether a minimum is known to be global.

    Raises
    ------
    NoSolution
        If no value meets the constraints, or there is no minimum. The message gives the best point
        that was found.
    AoiError
        If the model, a value or an option cannot be used.

    Warns
    -----
    AoiWarning
        If the value of a policy and the lower bound do not agree to the digits.

    Examples
    --------
    >>> aoi.solve("M/M/1", mu=1, vary="lam", minimize="mean").value
    0.5310100565
    """
    given, keys = {**(values or {}), **named}, read_keys(vary)
    if not asks_for_a_policy(model, given, keys):
        path = None if out is None else check_file(out, files_of(model))
        found = optimise(model, given, keys, where, minimize, law, digits, observe)
        write_files({path: f"{found}\n"} if path else {})
        return found
    from ..analysis.policies.request import read_request  # These load SciPy, which takes a while.
    from .optimal_policy import check_policy_file, optimal_policy

    digits = _DIGITS_OF_A_POLICY if digits is _DIGITS else digits
    request = read_request(model, given, where, minimize, law, digits, observe)
    if out is not None:
        check_policy_file(out, request.model)
    best = optimal_policy(request)
    warn_of([] if best.is_global else [best.note])
    if out is not None:
        best.save(out)
    return best
