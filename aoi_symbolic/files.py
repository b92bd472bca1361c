"""Reading files as editors save them, and writing files so that a failure loses nothing."""

import codecs
import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from . import limits
from .errors import AoiError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with any line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.limit("file_bytes") + 1)
    except (OSError, ValueError) as error:
        raise AoiError(
            f"cannot read {quoted(str(path), 200)}: {_reason(error)}. Check the path."
        ) from None
    limits.check("file_bytes", len(data), f"the size of {path}")
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8-sig")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), unmarked)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise AoiError(f"{path}: line {line} is not UTF-8 or UTF-16. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def check_folder(folder: Path) -> None:
    """Refuse, before any long work, a folder that can be neither found nor made."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not existing.is_dir():
        raise AoiError(f"cannot write {folder}: {existing} is not a folder. Choose another place.")
    if not os.access(existing, os.W_OK):
        raise AoiError(f"cannot write {folder}: permission denied. Choose another place.")


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write all the files or none. Each is complete beside its place before any is replaced."""
    staged: list[tuple[Path, Path]] = []
    path = Path()
    try:
        for path, content in contents.items():
            data = content.encode(errors="replace") if isinstance(content, str) else content
            if path.exists() and not path.is_file():
                # A device or a pipe cannot be replaced, and a folder fails here.
                path.write_bytes(data)
                continue
            target = Path(os.path.realpath(path))
            target.parent.mkdir(parents=True, exist_ok=True)
            draft = target.with_name(f".aoi-{secrets.token_hex(6)}.tmp")
            staged.append((draft, target))
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        for draft, path in staged:
            os.replace(draft, path)
    except (OSError, ValueError) as error:
        raise AoiError(
            f"cannot write {path}: {_reason(error)}. Choose another place, or make room there."
        ) from None
    finally:
        for draft, _ in staged:
            with suppress(OSError):
                draft.unlink()


def _reason(error: Exception) -> str:
    if isinstance(error, FileExistsError):
        return f"{error.filename} is a file, not a folder"
    return str(getattr(error, "strerror", None) or error).lower()
