"""Which shapes of slip surface a job searches, and which methods of slices can solve them."""

from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices.section import method_name

#: What results call the shapes that they cover.
CIRCLES_ONLY, ANY_SHAPE = "circles", "any"

_NEED_A_CIRCLE = ("bishop", "ordinary")


def searches_any_shape(
    slope: Slope, noncircular: bool, circles_only: bool, is_given: bool = False
) -> bool:
    """Whether to search polylines too. Each argument overrides the slope's own setting."""
    if noncircular and circles_only:
        raise InputError(
            "cannot go with a non-circular search; give one of the two", "circles_only"
        )
    return noncircular or (bool(slope.search.noncircular) and not (circles_only or is_given))


def method_for_polylines(method: str) -> str:
    """The method itself, or Spencer's in place of one that takes moments about a centre."""
    method = method_name(method)
    return "spencer" if method in _NEED_A_CIRCLE else method


def require_method_for_polylines(method: str) -> None:
    """Refuse a method that cannot solve a polyline."""
    if method_name(method) in _NEED_A_CIRCLE:
        raise InputError(
            "bishop and ordinary take moments about a centre, so they need a circle; for a "
            "polyline use spencer, morgenstern-price or janbu",
            "method",
        )
