"""`aoi.simulate`: estimates from a simulated run of a model."""

from collections.abc import Mapping

from ..analysis.simulation.estimates import MESSAGES, Simulation, read_run, run_model
from ..pipeline import specify
from ..spec.opening import Subject
from ..spec.syntax.arguments import VERSION_RATE, find_key
from ..spec.syntax.quantities import VERSION_AGE
from .keywords import refusing_ambiguous_keywords


@refusing_ambiguous_keywords
def simulate(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    messages: int = MESSAGES,
    seed: int = 0,
    observe: str | None = None,
    **named: object,
) -> Simulation:
    """Simulate a model until so many updates were made. The same seed gives the same run.

    With a `version_rate`, the run counts versions too.
    """
    (messages, seed), given = read_run(messages, seed), {**(values or {}), **named}
    laws = [VERSION_AGE] if any(find_key(key, [VERSION_RATE]) for key in given) else []
    return run_model(specify(model, given, observe, laws), messages, seed)
