"""The one place where a user's file becomes bytes, and bytes become text."""

import codecs
import warnings
from pathlib import Path

from slopecal.stability.model.inputs import InputError, InputWarning

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    """A file's content, unless it is missing, unreadable or too large."""
    most = most_megabytes * 1_000_000
    try:
        if path.is_dir():
            raise InputError("is a folder; name the file itself")
        too_large = path.stat().st_size > most
        with path.open("rb") as file:
            content = b"" if too_large else file.read(most + 1)
    except FileNotFoundError:
        raise InputError("does not exist; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); close it if it is open") from None
    if too_large or len(content) > most:
        raise InputError(f"is larger than the limit of {most_megabytes} MB; is it the right file?")
    return content


def decode(content: bytes, encoding: str | None = None) -> str:
    """Text with "\\n" line ends, from any Unicode form or, with a warning, Windows-1252."""
    encoding = _marked(content) or encoding
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; try cp1252", "encoding") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"is not valid {encoding}; save it again as UTF-8") from None
        text = content.decode("cp1252", errors="replace")
        if "\0" not in text:
            line = content.count(b"\n", 0, error.start) + 1
            warnings.warn(
                f"The file is not UTF-8 (see line {line}) and was read as Windows-1252. Numbers "
                "are unaffected; if a name looks wrong, save the file as UTF-8.",
                InputWarning,
                stacklevel=2,
            )
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise InputError("is not a text file; save it as plain text")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def is_unicode(content: bytes) -> bool:
    """False where `decode` would have to guess a code page."""
    return bool(_marked(content)) or content.decode(errors="ignore").encode() == content


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark: Latin text has a zero in every other byte.
    head = content[:400]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > 0.3 * len(head) and not head[others::2].count(0):
            return encoding
    return None
