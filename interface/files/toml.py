"""Read slope and sweep files, which are TOML as people type and save it."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from slopecal.files.text import decode, is_unicode, read_bytes
from slopecal.files.typos import explain_syntax_error, refuse_decimal_commas
from slopecal.stability.model.inputs import InputError

MOST_MEGABYTES = 5
FORMAT_VERSION = 1
#: No valid file nests its lists and tables more deeply than this.
_DEEPEST = 8
#: TOML's whole numbers have 64 bits, though tomllib reads longer ones.
_TOO_LARGE = 2**63

_STRING_OR_COMMENT = re.compile(r'"""[\s\S]*?"""|"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\'|#[^\n]*')
#: A Markdown code fence, copied along with the text.
_FENCE = re.compile(r"^```(?:toml)?[ \t]*$", re.MULTILINE | re.IGNORECASE)
#: Characters that come with text pasted from a web page, and what they stand for.
_PASTED = str.maketrans(
    {
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{IDEOGRAPHIC SPACE}": " ",
        "\N{ZERO WIDTH SPACE}": "",
        "\N{MINUS SIGN}": "-",
    }
)


def read_toml(path: Path) -> dict[str, Any]:
    """A file's tables, with every key in lower case."""
    content = read_bytes(path, MOST_MEGABYTES)
    text, code = _tidied(_FENCE.sub("", decode(content)))
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(explain_syntax_error(str(error), text, is_unicode(content))) from None
    except (RecursionError, ValueError):
        raise InputError("has brackets nested too deeply, or a number too long to read") from None
    refuse_decimal_commas(code)
    if not tables:
        raise InputError("is empty; `slopecal example` writes files to start from")
    tables = _with_lower_keys(tables, depth=0)
    version = tables.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"{version!r} is not one that this slopecal reads; upgrade it", "format_version"
        )
    return tables


def check_headings(tables: Mapping[str, Any], keys_under: Mapping[str, Collection[str]]) -> None:
    """Refuse a key that stands under the wrong heading.

    A line added at the end of a file falls into its last table, which is an easy slip.
    `keys_under` lists the keys that belong under each heading; "" is the top of the file.
    """
    for heading, key in _keys_by_heading(tables):
        proper = next((name for name, keys in keys_under.items() if key in keys), heading)
        if proper != heading:
            where = f"under [{proper}]" if proper else "to the top, above every [heading]"
            raise InputError(f"is misplaced; move it {where}", f"{heading}.{key}".lstrip("."))


def _keys_by_heading(tables: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each key of the file with the heading that it stands under, and those at the top last."""
    for heading, value in {**tables, "": tables}.items():
        entries = value if isinstance(value, list) else [value]
        for entry in entries:
            if isinstance(entry, Mapping):
                yield from ((heading, key) for key in entry)


def _tidied(text: str) -> tuple[str, str]:
    """Make pasted spaces and minus signs plain, outside strings and comments.

    Returns the whole text, and the same lines without their strings and comments.
    """
    whole = []
    code_only = []
    position = 0
    for match in _STRING_OR_COMMENT.finditer(text):
        code = text[position : match.start()].translate(_PASTED)
        whole += [code, match[0]]
        code_only += [code, "\n" * match[0].count("\n")]
        position = match.end()
    rest = text[position:].translate(_PASTED)
    return "".join(whole) + rest, "".join(code_only) + rest


def _with_lower_keys(value: Any, depth: int) -> Any:
    """A copy with every key in lower case. It also refuses what is too deep or too large."""
    if depth > _DEEPEST:
        raise InputError("has brackets or tables nested too deeply")
    if isinstance(value, list):
        return [_with_lower_keys(item, depth + 1) for item in value]
    if isinstance(value, int) and abs(value) >= _TOO_LARGE:
        raise InputError("has a whole number too large to use")
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    for key, item in value.items():
        if key.lower() in table:
            raise InputError("is given twice, in different letter case; keep one", key)
        table[key.lower()] = _with_lower_keys(item, depth + 1)
    return table
