"""Read slope and sweep files, which are TOML as people type and save it."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from slopecal.files.text import decode, is_unicode, read_bytes
from slopecal.stability.model.inputs import InputError

MOST_MEGABYTES = 5
FORMAT_VERSION = 1
_DEEPEST = 8

_QUOTED_OR_COMMENT = re.compile(r'"""[\s\S]*?"""|"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\'|#[^\n]*')
_FENCE = re.compile(r"^```(?:toml)?[ \t]*$", re.MULTILINE | re.IGNORECASE)  # copied with the text
_PASTED = str.maketrans(
    {"\N{NO-BREAK SPACE}": " ", "\N{MINUS SIGN}": "-", "\u202f": " ", "\u3000": " ", "\u200b": ""}
)
_HINTS = (
    ("[\u201c\u201d\u2018\u2019]", 'use straight quotes, "like this"'),
    ("[\u2013\u2014]", "write a minus sign as a plain hyphen"),
    ("\N{INFINITY}", "write infinity as inf"),
    (r"\d\s*%", "write a share as a ratio: 0.2 for 20 %"),
    (";", "separate values with commas, and write decimals with a point"),
    (r"\d,\d", "write decimals with a point, and no thousands separator"),
    (r"(?<![\w.])\.\d|\d\.(?!\d)", "put a digit on both sides of a decimal point"),
    (r'"[^"]*\\', "write a path with / or in single quotes"),
    (
        r"=\s*\[?\s*([A-Za-z]|[\d.]+[HhVv:])",
        "put text in double quotes, and write inf in lower case",
    ),
    (r"\d\s*[A-Za-z\u00b0]", "write numbers without their units"),
)


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Put a file's name in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        if error.key == str(path):
            raise
        raise InputError(str(error), str(path)) from None


def read_toml(path: Path) -> dict[str, Any]:
    """A file's tables, with every key in lower case."""
    content = read_bytes(path, MOST_MEGABYTES)
    text, bare = _outside_quotes(_FENCE.sub("", decode(content)))
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text, is_unicode(content))) from None
    except (RecursionError, ValueError):
        raise InputError("has brackets nested too deeply, or a number too long to read") from None
    _refuse_decimal_commas(bare)
    if not tables:
        raise InputError("is empty; `slopecal example` writes files to start from")
    tables = _lower_keys(tables, 0)
    if (version := tables.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(
            f"{version!r} is not one that this slopecal reads; upgrade it", "format_version"
        )
    return tables


def check_places(tables: Mapping[str, Any], homes: Mapping[str, Collection[str]]) -> None:
    """Refuse a key that stands under the wrong heading. `homes` lists keys by table; "" is the top.

    A line added at the end of a file falls into its last table, which is an easy slip.
    """
    for name, value in {**tables, "": tables}.items():
        for table in value if isinstance(value, list) else [value]:
            for key in table if isinstance(table, Mapping) else ():
                home = next((home for home, keys in homes.items() if key in keys), name)
                if home != name:
                    place = f"under [{home}]" if home else "to the top, above every [heading]"
                    raise InputError(f"is misplaced; move it {place}", f"{name}.{key}".lstrip("."))


def _outside_quotes(text: str) -> tuple[str, str]:
    """The text with pasted spaces and minus signs made plain, and without strings or comments."""
    whole, bare, at = [], [], 0
    for match in _QUOTED_OR_COMMENT.finditer(text):
        code = text[at : match.start()].translate(_PASTED)
        whole += [code, match[0]]
        bare += [code, "\n" * match[0].count("\n")]
        at = match.end()
    rest = text[at:].translate(_PASTED)
    return "".join(whole) + rest, "".join(bare) + rest


def _explain(message: str, text: str, unicode: bool) -> str:
    place = re.search(r"\(at line (\d+)", message)
    if not place:
        return f"is not valid TOML: {message}; check that every bracket and quote is closed"
    line = text.split("\n")[int(place[1]) - 1].split("#")[0].strip()[:500]
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "correct that line")
    if not (unicode or line.isascii()):  # in some code pages, half a letter is a backslash
        hint = "the file is not UTF-8, so save it again as UTF-8"
    if "overwrite" in message or "twice" in message:
        hint = "give each key once, and write [[layers]] and the like with two brackets"
    return f"is not valid TOML: {message}: {line[:80]!r}; {hint}"


def _refuse_decimal_commas(bare: str) -> None:
    """``[12,5, 25]`` is valid TOML for three numbers, but was probably meant as two."""
    for match in re.finditer(r"\[[^\[\]{}=]*\]", bare):
        tight = re.search(r"(?<![\d.])\d+,\d+(?![\d.])", match[0])
        spaced = re.search(r"\d,\s+-?\d", match[0])
        repeats = re.search(r"(?<![\d.])0,\d+,0,\d", match[0])  # as in [0,1,0,2]
        if tight and (spaced or repeats) and "." not in match[0]:
            line = bare.count("\n", 0, match.start()) + 1
            raise InputError(
                f"line {line}: {tight[0]} may be one number or two; write decimals with a point, "
                "and put a space after each comma"
            )


def _lower_keys(value: Any, depth: int) -> Any:
    if depth > _DEEPEST:
        raise InputError("has brackets or tables nested too deeply")
    if isinstance(value, list):
        return [_lower_keys(item, depth + 1) for item in value]
    if isinstance(value, int) and abs(value) >= 2**63:
        raise InputError("has a whole number too large to use")
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    for key, item in value.items():
        if key.lower() in table:
            raise InputError("is given twice, in different letter case; keep one", key)
        table[key.lower()] = _lower_keys(item, depth + 1)
    return table
