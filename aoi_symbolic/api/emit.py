"""`aoi emit`: an evaluator as source files."""

import os
from collections.abc import Mapping
from pathlib import Path

from ..files import check_file, write_files
from ..output.codegen.allowed_values import standing_alone
from ..output.codegen.specification import evaluator_spec
from ..output.codegen.targets import target_for, target_named
from ..output.templates import Folder, check_overrides, overrides_in
from ..pipeline import specify
from ..progress import stage
from ..solvers.selection import construct
from ..spec.opening import Subject, files_of
from ..spec.syntax.quantities import read_metric
from .keywords import refusing_ambiguous_keywords


@refusing_ambiguous_keywords
def emit(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    law: str = "age",
    target: str | None = None,
    out: str | os.PathLike[str] | None = None,
    templates: Folder = None,
    observe: str | None = None,
    **named: object,
) -> str:
    """The evaluator's source, which also goes to `out`. For C, the header goes beside it.

    Without a `target` it is `c` if `out` ends in `.c`, `matlab` for `.m`, and `numpy` otherwise.
    """
    inputs = [*files_of(model), *overrides_in(templates)]
    path = Path("age") if out is None else check_file(out, inputs)
    chosen = target_named(target) if target else target_for(path)
    check_overrides(templates)
    if out is not None:
        chosen.check_path(path)
    law = read_metric(law)
    exact = construct(specify(model, {**(values or {}), **named}, observe, [law]), law)
    with stage("writing code"):
        spec = evaluator_spec(standing_alone(exact), chosen.needs)
        files = chosen.render(spec, path.stem, templates)
    if out is None:
        return chosen.as_one_text(files)
    (_, source), *others = files.items()
    beside = {check_file(path.with_name(name), inputs): text for name, text in others}
    write_files({path: source, **beside})
    return source
