"""The wording of the warnings about an imported model."""

from collections.abc import Sequence

from slopecal.stability.findings import finding


@finding
def not_imported(what: str) -> str:
    return f"Not imported: {what}."


@finding
def import_guessed(what: str) -> str:
    return f"Imported on a guess, which no stored result has confirmed: {what}."


@finding
def import_adjusted(what: str) -> str:
    return f"Adjusted on import: {what}."


@finding
def import_searches_everywhere(program: str) -> str:
    return (
        f"A search here covers both sides of the section, and not only the trial surfaces set in "
        f"{program}, so it may find a lower F; narrow it with entry and exit under [search]."
    )


@finding
def import_chose(source: str) -> str:
    return f"This is {source}; `slopecal import` lists the file's other parts."


@finding
def import_needs_strengths(layers: Sequence[str]) -> str:
    return (
        f"The slope file cannot be run until you fill in the strengths of {', '.join(layers)}: "
        "each of these [[layers]] needs a unit_weight, and cohesion and friction_angle or another "
        "strength."
    )


@finding
def import_result_differs(label: str, stored: float, ours: float) -> str:
    return (
        f"For {label} the file holds {stored:.3f}, and the imported slope gives {ours:.3f} on the "
        "same surface; find out why before relying on it."
    )


@finding
def import_kept_earlier_file(name: str) -> str:
    return f"The slope file existed, and what it held is kept as {name}."
