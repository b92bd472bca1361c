"""`aoi emit`: an evaluator as source files."""

import os
from collections.abc import Mapping
from pathlib import Path

from ..codegen.specification import specify
from ..codegen.targets import target_for, target_named
from ..files import write_files
from ..models.sources import Subject, open_model
from ..progress import stage
from ..reading.quantities import read_law_name
from ..rendering import Folder, check_overrides


def emit(
    model: Subject,
    values: Mapping[str, object] | None = None,
    /,
    *,
    law: str = "age",
    target: str | None = None,
    out: str | os.PathLike[str] | None = None,
    templates: Folder = None,
    **named: object,
) -> str:
    """The evaluator's source, which also goes to `out`. For C, the header goes beside it.

    Without a `target` it is `c` if `out` ends in `.c`, and `numpy` otherwise.
    """
    path = Path("age" if out is None else out)
    chosen = target_named(target) if target else target_for(path)
    check_overrides(templates)
    if out is not None:
        chosen.check_path(path)
    law = read_law_name(law)
    exact = open_model(model, {**(values or {}), **named}).law(law)
    with stage("writing code"):
        files = chosen.render(specify(exact, chosen.needs), path.stem, templates)
    if out is None:
        return chosen.as_one_text(files)
    (_, source), *others = files.items()
    write_files({path: source, **{path.with_name(name): text for name, text in others}})
    return source
