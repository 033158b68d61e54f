"""Recognise the common typing errors in a TOML file, and say how to mend them."""

import re

from slopecal.stability.model.inputs import InputError

#: What a faulty line may contain, and the remedy. The first that matches is given.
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
# How much of a faulty line is searched for an error, and how much is quoted, in characters.
_LONGEST_SEARCHED = 500
_LONGEST_QUOTED = 80

_INNERMOST_LIST = re.compile(r"\[[^\[\]{}=]*\]")
_TIGHT_COMMA = re.compile(r"(?<![\d.])\d+,\d+(?![\d.])")  # 12,5
_SPACED_COMMA = re.compile(r"\d,\s+-?\d")  # 5, 25
_REPEATED_ZERO_COMMA = re.compile(r"(?<![\d.])0,\d+,0,\d")  # 0,1,0,2


def explain_syntax_error(message: str, text: str, is_unicode: bool) -> str:
    """The `message` of tomllib, with the faulty line of `text` and a remedy.

    tomllib gives neither the line nor the kind of fault except in its message.
    """
    position = re.search(r"\(at line (\d+)", message)
    if not position:
        return f"is not valid TOML: {message}; check that every bracket and quote is closed"
    line = text.split("\n")[int(position[1]) - 1]
    line = line.partition("#")[0].strip()[:_LONGEST_SEARCHED]
    remedy = _remedy(message, line, is_unicode)
    return f"is not valid TOML: {message}: {line[:_LONGEST_QUOTED]!r}; {remedy}"


def _remedy(message: str, line: str, is_unicode: bool) -> str:
    if "overwrite" in message or "twice" in message:
        return "give each key once, and write [[layers]] and the like with two brackets"
    if not (is_unicode or line.isascii()):  # in some code pages, half a letter is a backslash
        return "the file is not UTF-8, so save it again as UTF-8"
    for pattern, hint in _HINTS:
        if re.search(pattern, line):
            return hint
    return "correct that line"


def refuse_decimal_commas(code: str) -> None:
    """``[12,5, 25]`` is valid TOML for three numbers, but was probably meant as two.

    `code` is the file's text without its strings and comments.
    """
    for match in _INNERMOST_LIST.finditer(code):
        items = match[0]
        doubtful = _TIGHT_COMMA.search(items)
        if not doubtful or "." in items:
            continue
        if _SPACED_COMMA.search(items) or _REPEATED_ZERO_COMMA.search(items):
            line = code.count("\n", 0, match.start()) + 1
            raise InputError(
                f"line {line}: {doubtful[0]} may be one number or two; write decimals with a "
                "point, and put a space after each comma"
            )
