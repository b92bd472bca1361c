"""From a .tex file to a PDF, in a scratch folder and with no shell escape."""

import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ...errors import AoiError
from ...files import write_files
from ...progress import stage
from ..programs import run

_PACKAGES = "texlive-latex-recommended and texlive-pictures"
_ENVIRONMENT = {"openin_any": "p", "openout_any": "p", "max_print_line": "1000"}


class MissingTeX(AoiError):
    """TeX, or a package that the document needs, is not installed."""


def typeset(files: Mapping[str, str | bytes], main: str) -> bytes:
    """The PDF of the file `main`. All files go into one folder, under their names."""
    install = f"Install TeX Live, MacTeX or MiKTeX (on Debian: {_PACKAGES})"
    if (program := shutil.which("pdflatex")) is None:
        raise MissingTeX(f"pdflatex was not found. {install}")
    options = ["-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name, stage("typesetting"):
        folder = Path(name)
        write_files({folder / file: content for file, content in files.items()})
        for _ in range(3):
            succeeded, output = run(
                [str(Path(program).absolute()), *options, main], folder, _ENVIRONMENT
            )
            if not succeeded or "Rerun" not in output:
                break
        pdf = (folder / main).with_suffix(".pdf")
        if succeeded and pdf.is_file():
            return pdf.read_bytes()
    if missing := re.search(r"File `(.+\.(?:sty|cls))' not found", output):
        raise MissingTeX(f"TeX lacks {missing[1]}. {install}")
    errors = re.findall(r"^(?:! .*|l\.\d+ .*)$", output, re.MULTILINE)
    reason = " ".join(errors[:2])[:300] or output.strip()[-200:] or "it gave no reason"
    raise AoiError(
        f"pdflatex failed: {reason.rstrip('. ')}. No file was changed. To get the .tex file "
        "alone, pass --no-pdf."
    )
