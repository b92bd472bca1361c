"""The one place that lists the targets, and chooses among them."""

from dataclasses import replace
from pathlib import Path

from ...errors import choose
from .by_values import module_by_values
from .c import C
from .lambdify import LAMBDIFY
from .matlab import MATLAB
from .python import MPMATH, NUMPY
from .target import Target

_NUMPY = replace(NUMPY, by_values=module_by_values)
TARGETS = {target.name: target for target in (_NUMPY, MPMATH, LAMBDIFY, C, MATLAB)}


def target_named(name: object) -> Target:
    return TARGETS[choose("target", name, TARGETS)]


def target_for(path: Path) -> Target:
    """The target that a file's suffix suggests."""
    suffix = path.suffix.lower()
    return next((target for target in TARGETS.values() if target.suffix == suffix), _NUMPY)
