"""Which shapes of slip surface a check's verdict covers."""

from collections.abc import Iterable, Iterator

from slopecal.calibration.checks import findings
from slopecal.calibration.checks.request import Request
from slopecal.calibration.checks.result import DesignCheck
from slopecal.stability.model.nominal import at_nominal
from slopecal.stability.model.slope import Slope, has_support, is_progressive
from slopecal.stability.other_shapes import OtherShapes, look_at_other_shapes
from slopecal.stability.search.shapes import require_method_for_polylines, searches_any_shape


def with_slopes_setting(request: Request, slope: Slope) -> Request:
    """The request with `noncircular` set, if either it or the slope asks for any shape."""
    any_shape = searches_any_shape(
        slope, request.noncircular, request.circles_only, request.has_surface
    )
    if any_shape or request.polyline is not None:
        require_method_for_polylines(request.method)
    return request.model_copy(update={"noncircular": any_shape})


def lower_shapes(slopes: Iterable[Slope], request: Request) -> OtherShapes | None:
    """The first look that finds other shapes to matter. None too if the request settles them."""
    if request.noncircular or request.circles_only or request.has_surface:
        return None
    looks = (look_at_other_shapes(slope, request.method, request.slices) for slope in slopes)
    return next(filter(None, looks), None)


def altered_slopes(check: DesignCheck) -> Iterator[Slope]:
    """The slopes behind a verdict that may fail on another shape than the slope as it stands.

    One factor on all the soil's strength, and on nothing else, does not move the surface,
    except in a drawdown or with progressive softening.
    """
    at_limit = check.limit.check if check.limit else None
    is_uniform = check.psi_cohesion == check.psi_friction and check.load_factor == 1.0
    is_uniform &= check.code_factors is None
    slope = check.nominal.slope
    depends_on_level = has_support(slope) or slope.drawdown or is_progressive(slope)
    if check.factored and (depends_on_level or not is_uniform):
        yield at_nominal(check.factored.slope)
    if at_limit:
        yield at_nominal((at_limit.factored or at_limit.nominal).slope)


def on_any_shape(request: Request, other: OtherShapes) -> tuple[Request, str]:
    """The request for the verdict of any shape, and the warning that says why."""
    warning = findings.verdict_of_any_shape(other.weak, other.method, request.method)
    return request.model_copy(update={"noncircular": True, "method": other.method}), warning
