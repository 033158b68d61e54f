"""The wording of warnings about a given slip surface. `fitting.py` decides when they apply."""

from slopecal.stability.findings import finding


@finding
def several_masses() -> str:
    return "The circle cuts out several masses; the one with the greatest drop is used."


@finding
def shallower_than_crack() -> str:
    return "The surface is nowhere as deep as the tension crack, so it has none."
