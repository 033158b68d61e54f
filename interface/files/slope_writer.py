"""Write slope files.

The libraries that write TOML put each number of a list on a line of its own, or give a random
variable a heading, so the few forms that a slope file needs are laid out here.
"""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from textwrap import wrap
from typing import Any

from slopecal.calibration.results.parts import write_atomically
from slopecal.files.paths import check_suffix, writing
from slopecal.files.toml import MOST_MEGABYTES
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import Input, InputError
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.results import printable

_WIDTH = 100
_INDENT = "  "
#: Below this, a float with no fraction is written as a whole number.
_LARGEST_WHOLE = 1e15
_VARIABLE_KEYS = RandomVariable.model_fields.keys()


def save_slope(slope: Slope, path: Path | str) -> Path:
    """Write a slope file, which `load_slope` reads back as an equal slope.

    Parameters
    ----------
    slope : Slope
        The slope. Keys that were left at their defaults are left out of the file.
    path : Path or str
        A name that ends in ``.toml``. Its folder is made, and an existing file is replaced.

    Returns
    -------
    Path
        The file.

    Raises
    ------
    InputError
        If the file cannot be written, or would be too large to load.

    Examples
    --------
    >>> from slopecal import load_slope, save_slope, write_example
    >>> (path,) = write_example("loehr_slope")
    >>> shaken = load_slope(path).replace(seismic={"kh": 0.1})
    >>> load_slope(save_slope(shaken, "shaken.toml")) == shaken
    True
    """
    return write_text(toml_text(plain_tables(require_slope(slope))), Path(path))


def write_text(text: str, path: Path) -> Path:
    """Write a slope file's text, whole or not at all."""
    check_suffix(path, (".toml",))
    content = text.encode()
    if len(content) > MOST_MEGABYTES * 1_000_000:
        problem = f"would be over the limit of {MOST_MEGABYTES} MB; thin the lists of points"
        raise InputError(problem, str(path))
    with writing(path):
        write_atomically(path, content)
    return path


def plain_tables(value: Any) -> Any:
    """Any input as dicts and lists, with the keys that were given or are not at their default."""
    if isinstance(value, Input):
        fields = type(value).model_fields
        return {
            key: plain_tables(item)
            for key, item in value
            if item is not None and (key in value.model_fields_set or item != fields[key].default)
        }
    if isinstance(value, list | tuple):
        return [plain_tables(item) for item in value]
    return value


def toml_text(tables: Mapping[str, Any], comments: Iterable[str] = ()) -> str:
    """A slope file: the comments, the keys at the top, and then a heading for each table."""
    blocks = [[line for comment in comments for line in _comment_lines(comment)]]
    blocks += _blocks(tables, heading="")
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _comment_lines(comment: str) -> list[str]:
    lines = wrap(printable(comment), _WIDTH, initial_indent="# ", subsequent_indent="#   ")
    return lines or ["#"]


def _blocks(table: Mapping[str, Any], heading: str, is_entry: bool = False) -> Iterator[list[str]]:
    """The lines of a table, and then those of each table inside it that has a heading."""
    inner = {key: value for key, value in table.items() if _has_heading(value, heading)}
    lines = [f"[[{heading}]]" if is_entry else f"[{heading}]"] if heading else []
    for key, value in table.items():
        if key not in inner:
            lines += _key_lines(key, value)
    yield lines
    for key, value in inner.items():
        name = f"{heading}.{key}".lstrip(".")
        for entry in value if isinstance(value, list) else [value]:
            yield from _blocks(entry, name, is_entry=isinstance(value, list))


def _has_heading(value: Any, outer_heading: str) -> bool:
    """Whether a value is a list of tables, a table at the top, or one too long for a line."""
    if isinstance(value, list):
        return bool(value) and all(map(_is_table, value))
    return _is_table(value) and (not outer_heading or len(_inline(value)) > _WIDTH)


def _is_table(value: Any) -> bool:
    """A random variable is written as a value, and not as a table."""
    return isinstance(value, dict) and not (value and value.keys() <= _VARIABLE_KEYS)


def _key_lines(key: str, value: Any) -> list[str]:
    line = f"{key} = {_inline(value)}"
    if len(line) <= _WIDTH or not isinstance(value, list):
        return [line]
    rows = [""]
    for item in map(_inline, value):
        if rows[-1] and len(f"{_INDENT}{rows[-1]} {item},") > _WIDTH:
            rows.append("")
        rows[-1] = f"{rows[-1]} {item},".lstrip()
    return [f"{key} = [", *(_INDENT + row for row in rows), "]"]


def _inline(value: Any) -> str:
    if isinstance(value, str):
        return '"' + "".join(map(_escaped, value)) + '"'
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    number = float(value)
    is_whole = number.is_integer() and abs(number) < _LARGEST_WHOLE
    return str(int(number)) if is_whole else repr(number)


def _escaped(letter: str) -> str:
    if letter in '"\\':
        return "\\" + letter
    return letter if letter.isprintable() else f"\\U{ord(letter):08X}"
