"""A user's text file, whatever its encoding and line ends."""

import codecs
import hashlib
import os
from collections.abc import Callable
from pathlib import Path

from fea.errors import InputError

LARGEST_FILE = 300_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, limit: int, warn: Callable[[str], None]) -> str:
    """A user's text file, in UTF-8, UTF-16 or UTF-32, or else, with a warning, in the Western Windows code page."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = file.read(limit + 1) if size <= limit else b""
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if max(size, len(data)) > limit:
        raise InputError(f"is larger than the limit of {limit:,} bytes")
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    unmarked = ["utf-16-le"] if data[1:2] == b"\0" else ["utf-16-be"] if data[:1] == b"\0" else []
    for encoding in marked or unmarked or ["utf-8-sig", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if encoding == "cp1252":
            warn(f"{path.name} was read as Windows-1252. If any letters look wrong, save it as UTF-8.")
        return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError("is not a text file; save it as UTF-8")


def digest(path: Path) -> str:
    """Of a file's contents, by which results are known to belong to it."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file")
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path}: is larger than the limit of {LARGEST_FILE:,} bytes")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
