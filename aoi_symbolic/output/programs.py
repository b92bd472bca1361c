"""Running TeX and the C compiler: with no shell, no input and a time limit."""

import os
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from .. import limits
from ..errors import AoiError


def run(
    command: Sequence[str], folder: Path, environment: Mapping[str, str] = {}
) -> tuple[bool, str]:
    """True if the program succeeded, and all that it printed."""
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, **environment},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=limits.limit("seconds"),
        )
    except subprocess.TimeoutExpired:
        raise limits.exceeded("seconds", f"the time that {Path(command[0]).name} took") from None
    except OSError as error:
        raise AoiError(
            f"cannot run {command[0]}: {error.strerror}. Check its installation."
        ) from None
    return done.returncode == 0, done.stdout.decode(errors="replace")
