"""`OptimalPolicy`: the answer of `aoi.solve` for a model with actions."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from .. import limits
from ..analysis.policies.request import PolicyRequest
from ..analysis.policies.search import PolicySearch
from ..errors import AoiError, LimitError, quoted, warn_of
from ..files import check_file, write_files
from ..output.policies.model_file import model_file
from ..output.policies.words import policy_lines, value_lines
from ..spec.model import ModelRecord
from ..spec.model_files.under_policy import document_under, model_under
from ..spec.parameters.origin import assignments
from ..spec.shs.decision import Policy
from .model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURES = (".pdf", ".svg", ".png")


@dataclass(frozen=True, eq=False)
class OptimalPolicy:
    """The answer of ``aoi.solve(..., vary="policy")``. It prints the policy in words.

    Attributes
    ----------
    quantity : str
        The objective.
    reached : float
        Its value under the policy, on the model without any cap on the ages.
    bound : float
        A lower bound on the objective of every policy that meets the constraints.
    values : dict
        The value of each mean, rate, probability and average in the objective and the constraints.
    is_global : bool
        True if `reached` and `bound` agree to the digits that were asked for.
    note : str
        A sentence that says so, or says what keeps them apart.
    model : Model
        The model under the policy.

    Examples
    --------
    >>> wait = aoi.Transition(0, 0, 1, action="wait")
    >>> send = aoi.Transition(0, 0, "1/2", {"age": 0}, action="send")
    >>> sender = aoi.markov_model([wait, send], ["age"], time="slotted")
    >>> best = aoi.solve(sender, vary="policy", minimize="mean + 10*rate(send)")
    >>> best.reached, best.is_global
    (7.0, True)
    """

    quantity: str
    reached: float
    bound: float
    values: Mapping[str, float]
    is_global: bool
    note: str
    _lines: tuple[str, ...]
    _where: str
    _decisions: ModelRecord
    _policy: Policy
    _is_cut: bool
    _states: int

    @cached_property
    def model(self) -> Model:
        """The model under the policy, at the values that the policy was found for.

        Examples
        --------
        >>> wait = aoi.Transition(0, 0, 1, action="wait")
        >>> send = aoi.Transition(0, 0, "1/2", {"age": 0}, action="send")
        >>> sender = aoi.markov_model([wait, send], ["age"], time="slotted")
        >>> best = aoi.solve(sender, vary="policy", minimize="mean", where="rate(send) <= 0.3")
        >>> best.model.age.mean(), best.model.rate("send")
        (4, 3/10)
        """
        what = f"the number of states under this policy, which is about {self._states:,},"
        if self._states > limits.limit("states"):
            error = limits.exceeded("states", what)
            raise LimitError(f"{error} For several ages, fewer digits give a smaller policy.")
        return Model(model_under(self._decisions, self._policy))

    @cached_property
    def figure(self) -> "Figure":
        """The decision map, for a policy that reads one or two ages."""
        from ..output.figures.decision_map import decision_map

        return decision_map(self._decisions.as_shs(), self._policy, self._is_cut)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the policy to a file, as ``--out`` does.

        Parameters
        ----------
        path : str or path
            A .toml file gets the model under the policy, with its parameters left free. A .pdf,
            .svg or .png file gets the decision map. Any other file gets the policy in words.

        Raises
        ------
        AoiError
            If the file cannot be written, or the model has more than two ages for a map.

        Examples
        --------
        >>> wait = aoi.Transition(0, 0, 1, action="wait")
        >>> send = aoi.Transition(0, 0, "m", {"age": 0}, action="send")
        >>> sender = aoi.markov_model([wait, send], ["age"], time="slotted")
        >>> aoi.solve(sender, m=0.5, vary="policy", minimize="mean + 3*rate(send)").save("b.toml")
        >>> aoi.load("b.toml").rate("send")
        1/(2*m + 1)
        """
        target = check_policy_file(path, self._decisions)
        suffix = target.suffix.lower()
        if suffix in _FIGURES:
            from ..output.figures.drawing import content

            write_files({target: content(self.figure, suffix.removeprefix("."))})
        else:
            write_files({target: self._as_file() if suffix == ".toml" else f"{self}\n"})

    def _as_file(self) -> str:
        document = document_under(self._decisions, self._policy)
        try:
            self.model  # noqa: B018
        except AoiError as error:
            cause = "is too large for" if isinstance(error, LimitError) else "will be refused by"
            warn_of([f"the model file {cause} the other commands: {error}"])
        values = " ".join(assignments(self._decisions.origin.settings))
        goal = f"{self.quantity} with {self._where}" if self._where else self.quantity
        head = f"The policy that was found to minimise {goal}" + (
            f", at {values}." if values else "."
        )
        return model_file(document, [head, *(line for line in self._lines if "--out" not in line)])

    def __repr__(self) -> str:
        return "\n".join(self._lines)


def check_policy_file(path: str | os.PathLike[str], model: ModelRecord) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise AoiError(f"{quoted(path)} is not the name of a file; give one such as best.toml.")
    target = check_file(path, map(Path, model.origin.source[:1]))
    if target.suffix.lower() in (".tex", ".json", ".eps", ".jpg", ".jpeg"):
        raise AoiError(
            f"a policy cannot be written as {target.suffix}. Use .toml for its model, .pdf, .svg "
            "or .png for its decision map, or .txt for its words."
        )
    if target.suffix.lower() in _FIGURES and len(model.ages) > 2:
        raise AoiError(
            f"a decision map shows one or two ages, and this model has {len(model.ages)}. Write "
            "the policy to a .toml file instead."
        )
    return target


def optimal_policy(request: PolicyRequest) -> OptimalPolicy:
    model, goal, costs, digits = request
    assert goal.objective is not None
    finding = PolicySearch(model.as_shs(), costs, goal.where, digits).run()
    policy, values, value, *_ = finding.candidate
    note = f"The minimum is global: the value and the lower bound agree to {finding.digits} digits."
    if not finding.digits:
        note = f"The value and the lower bound do not agree to {digits} digits: {finding.obstacle}"
    reached, *averages = (float(f"{number:.14g}") for number in (value, *values.averages))
    return OptimalPolicy(
        goal.objective.text,
        reached,
        min(float(finding.bound), reached),
        dict(zip(costs.names, averages, strict=True)),
        bool(finding.digits),
        note,
        (*value_lines(request, finding), *policy_lines(model.as_shs(), finding)),
        goal.where,
        model,
        policy,
        finding.is_cut,
        values.states,
    )
