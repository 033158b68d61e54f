"""Take a heading, or any short text, apart into its unit, test, qualifiers and other words."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from slopecal.files.lab.units import UNITS, Unit
from slopecal.files.lab.vocabulary import FILLERS, QUALIFIER_OF, REWRITES, SYMBOLS, TEST_PATTERNS

#: Only this many characters of a text are read.
LONGEST_TEXT = 200
#: A file repeats the same few texts in every row, so their meanings are cached.
CACHE_SIZE = 4096
#: A unit splits into at most this many words.
_MOST_UNIT_WORDS = 4

#: Quotes around a text, or a spreadsheet's apostrophe before it. They are not primes.
_QUOTES = re.compile(r"^'(.*)'$|^'")
#: Degrees Celsius or Fahrenheit, which would pass for a cohesion in degrees.
_TEMPERATURE = re.compile(r"([\u00b0\u00ba\u02da]|\b(?i:deg(ree)?s?)\.?) ?[CFcf]\b|[\u2103\u2109]")
_CAMEL_CASE_JOIN = re.compile(r"(?<=[a-z]{3})(?=[A-Z])")
_WORD_OR_NUMBER = re.compile(r"[^\W\d_]+|\d+")


class Phrase(NamedTuple):
    """The parts of a text such as "Residual ring shear phi (deg)", whose other word is phi."""

    qualifiers: frozenset[str]
    test: str
    unit: Unit | None
    other_words: tuple[str, ...]


def words(text: str) -> list[str]:
    """The words and numbers of a text, in lower case and with symbols spelt out."""
    text = _QUOTES.sub(r"\1", text[:LONGEST_TEXT].strip())
    text = _TEMPERATURE.sub(" temperature ", text)
    text = unicodedata.normalize("NFKC", text.translate(SYMBOLS))
    text = _CAMEL_CASE_JOIN.sub(" ", text)
    return _WORD_OR_NUMBER.findall(text.lower())


@lru_cache(maxsize=CACHE_SIZE)
def parse_phrase(text: str) -> Phrase:
    unit, remaining = _take_unit([word for word in words(text) if word != "per"])
    line = " ".join(remaining)
    for pattern, replacement in REWRITES:
        line = re.sub(pattern, replacement, line)
    test, line = _take_test(line)
    remaining = [word for word in line.split() if word not in FILLERS]
    qualifiers = frozenset(QUALIFIER_OF[word] for word in remaining if word in QUALIFIER_OF)
    other_words = tuple(word for word in remaining if word not in QUALIFIER_OF)
    return Phrase(qualifiers, test, unit, other_words)


def qualifiers_of(text: str) -> frozenset[str]:
    """The qualifiers, if `text` has no other words: "residual soil" is no residual strength."""
    phrase = parse_phrase(text)
    return frozenset() if phrase.other_words else phrase.qualifiers


def unit_of(text: str) -> Unit | None:
    """The unit, if `text` is one and nothing more."""
    phrase = parse_phrase(text)
    if phrase.other_words or phrase.qualifiers or phrase.test:
        return None
    return phrase.unit


def _take_unit(parts: list[str]) -> tuple[Unit | None, list[str]]:
    """The longest run of words that spells a unit (of equals, the last), and the words left."""
    for length in range(_MOST_UNIT_WORDS, 0, -1):
        for start in range(len(parts) - length, -1, -1):
            end = start + length
            unit = UNITS.get("".join(parts[start:end]))
            if unit:
                return unit, parts[:start] + parts[end:]
    return None, parts


def _take_test(line: str) -> tuple[str, str]:
    """The most particular test that a line names, and the line without the name of any test."""
    test = ""
    for name, pattern in TEST_PATTERNS.items():
        line, count = re.subn(rf"\b(?:{pattern})\b", "", line)
        if count and not test:
            test = name
    return test, line
