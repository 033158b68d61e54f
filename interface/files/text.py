"""The one place where a user's file becomes bytes, and bytes become text."""

import codecs
import re
import warnings
from pathlib import Path

from slopecal.files import findings
from slopecal.stability.findings import Finding
from slopecal.stability.model.inputs import InputError, InputWarning

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Latin text in UTF-16 has a zero in every other byte, which shows it even without a mark.
_BYTES_INSPECTED = 400
_UTF16_SHARE_OF_ZEROS = 0.3
#: Padding, and the end-of-file character of DOS.
_TRAILING_JUNK = "\0\x1a"
#: Latin, Greek and Cyrillic letters, symbols and CJK, which show that a file is UTF-8. The scripts
#: between are left out since Windows-1252 spells them by chance, as with a slashed O and a prime.
_SIGN_OF_UTF8 = re.compile("[\u00a0-\u052f\u0800-\ud7ff\ufeff]")
#: What "surrogateescape" makes of each byte that is not UTF-8, and that byte in Windows-1252.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    """A file's content. Raises `InputError` if it is missing, unreadable or too large."""
    most_bytes = most_megabytes * 1_000_000
    try:
        if path.is_dir():
            raise InputError("is a folder; name the file itself")
        too_large = path.stat().st_size > most_bytes
        with path.open("rb") as file:
            # A pipe has no size, so the reading is limited too.
            content = b"" if too_large else file.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError("does not exist; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); close it if it is open") from None
    if too_large or len(content) > most_bytes:
        raise InputError(f"is larger than the limit of {most_megabytes} MB; is it the right file?")
    return content


def decode(content: bytes, encoding: str | None = None) -> str:
    """Text with "\\n" line ends, from any Unicode form, `encoding`, or else Windows-1252.

    The last is a guess, and gives an `InputWarning`. In a file that is otherwise UTF-8, it is made
    only for the stray bytes.
    """
    encoding = _evident_encoding(content) or encoding
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; try cp1252", "encoding") from None
    except UnicodeDecodeError as error:
        if encoding and not content.startswith(codecs.BOM_UTF8):
            raise InputError(f"is not valid {encoding}; save it again as UTF-8") from None
        text, guess = _guess(content, line=error.object.count(b"\n", 0, error.start) + 1)
        if "\0" not in text.rstrip(_TRAILING_JUNK):
            warnings.warn(guess, InputWarning, stacklevel=2)
    text = text.rstrip(_TRAILING_JUNK).lstrip("\ufeff")
    if "\0" in text:
        raise InputError("is not a text file; save it as plain text")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _guess(content: bytes, line: int) -> tuple[str, Finding]:
    """The text of a file that stops being UTF-8 at `line`, and a warning of how it was read."""
    text = content.decode("utf-8", errors="surrogateescape")
    if _SIGN_OF_UTF8.search(text):
        return text.translate(_STRAY_BYTES), findings.stray_bytes(line)
    return content.decode("cp1252", errors="replace"), findings.file_not_utf8(line)


def is_unicode(content: bytes) -> bool:
    """False where `decode` would have to guess a code page."""
    if _evident_encoding(content):
        return True
    return content.decode(errors="ignore").encode() == content


def _evident_encoding(content: bytes) -> str | None:
    """The encoding that a byte order mark, or the zeros of UTF-16, give away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:_BYTES_INSPECTED]
    even_zeros = start[0::2].count(0)
    odd_zeros = start[1::2].count(0)
    many = _UTF16_SHARE_OF_ZEROS * len(start)
    if odd_zeros > many and not even_zeros:
        return "utf-16-le"
    if even_zeros > many and not odd_zeros:
        return "utf-16-be"
    return None
