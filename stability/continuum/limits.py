"""The largest meshes that are solved. A larger one is refused before its matrices are made."""

from slopecal.stability.model.inputs import InputError

FEWEST_ELEMENTS = 100
MOST_TRIANGLES = 50_000
MOST_WEDGES = 100_000


def check_elements(elements: object, is_solid: bool) -> None:
    """Refuse a number of elements that a user asks for, unless it is within the limits."""
    most = MOST_WEDGES if is_solid else MOST_TRIANGLES
    if not isinstance(elements, int) or not FEWEST_ELEMENTS <= elements <= most:
        where = "three dimensions" if is_solid else "plane strain"
        raise InputError(
            f"must be from {FEWEST_ELEMENTS} to {most:,} in {where}; got {elements}", "elements"
        )


def check_triangles(count: int, slabs: int = 0) -> None:
    """Refuse a section that needs `count` triangles or more, in so many slabs if it is extruded."""
    needed, most = (count * slabs, MOST_WEDGES) if slabs else (count, MOST_TRIANGLES)
    if needed > most:
        raise InputError(
            f"the mesh needs at least {needed:,} elements, and the limit is {most:,}; simplify the "
            "ground and the layers"
        )
