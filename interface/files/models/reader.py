"""Tell a model file by its name, and hand it to the reader of its format."""

import re
from pathlib import Path

from slopecal.files.models.archive import MOST_MEGABYTES
from slopecal.files.models.draft import Draft
from slopecal.files.text import read_bytes
from slopecal.stability.model.inputs import InputError, choose

SUFFIXES = (".slim", ".sli", ".stix", ".dxf")
_PARTS = ("scenario", "stage", "calculation")
#: A model's name with a choice after it, as in ``dike.stix#scenario=2#stage=High water``.
_WITH_CHOICE = re.compile(r"(.*\.(?:slim|sli|stix|dxf))#(\w+=.*)", re.IGNORECASE | re.DOTALL)


def is_model(path: Path) -> bool:
    """Whether this names another program's file."""
    return _split(path)[0].suffix.lower() in SUFFIXES


def read_model(path: Path, **choice: str | int | None) -> Draft:
    """Read a model. A scenario, stage or calculation may be given here, or after its name."""
    file, in_name = _split(path)
    chosen = {choose(part, _PARTS, "after #"): label for part, label in in_name.items()}
    chosen |= {part: str(label) for part, label in choice.items() if label is not None}
    suffix = file.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"is not a kind of model that can be imported: {', '.join(SUFFIXES)}")
    if chosen and suffix != ".stix":
        raise InputError(f"has no {next(iter(chosen))} to choose; only a .stix file has")
    content = read_bytes(file, MOST_MEGABYTES)
    if not content:
        raise InputError("is empty; is it the right file?")
    # The readers are imported late, so that a plain slope file does not wait for their libraries.
    if suffix == ".stix":
        from slopecal.files.models.dstability.model import read_dstability

        return read_dstability(content, chosen)
    if suffix == ".dxf":
        from slopecal.files.models.dxf.model import read_drawing

        return read_drawing(content)
    from slopecal.files.models.slide.model import read_slide

    return read_slide(content, is_archive=suffix == ".slim")


def _split(path: Path) -> tuple[Path, dict[str, str]]:
    """The file, and what its name chooses."""
    match = _WITH_CHOICE.fullmatch(path.as_posix())
    if match is None or path.is_file():
        return path, {}
    pairs = (choice.partition("=") for choice in re.split(r"#(?=\w+=)", match[2]))
    return Path(match[1]), {part: label for part, _, label in pairs}
