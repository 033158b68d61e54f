"""When a strength reduction warns."""

from collections.abc import Iterator

import numpy as np

from slopecal.kernels.layout import X, Y
from slopecal.stability.continuum import findings
from slopecal.stability.continuum.mechanism import Mechanism, centroids, slide_depth
from slopecal.stability.continuum.reduction import LOWEST_FACTOR
from slopecal.stability.continuum.region import LINE_LOAD_WIDTH, Region
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices.cautions import input_cautions
from slopecal.stability.slices.water.cautions import about_pore_pressure

_COARSE = 0.03  # of F
_AT_SIDE = 0.005  # of the dissipation, in the triangles that touch a side
_SHALLOW = 0.1  # of the ground's relief
_ROUNDING = 1e-7  # of the section's width


def about_input(region: Region) -> Iterator[str]:
    """Warnings about the slope itself, and about how it is modelled."""
    slope = region.parameters.slope
    yield from input_cautions(slope, region.strips)
    yield from about_pore_pressure(slope, region.strips)
    limits = [key for key in ("entry", "exit", "min_depth") if getattr(slope.search, key)]
    if limits:
        yield findings.search_limits_unused(" or ".join(f"search.{key}" for key in limits))
    if slope.line_loads:
        yield findings.line_loads_spread(LINE_LOAD_WIDTH * region.height)


def about_mesh(error: float | None) -> Iterator[str]:
    """A warning if F has not settled from mesh to mesh."""
    if error is None or error > _COARSE:
        yield findings.coarse_mesh(error)


def about_mechanism(slope: Slope, mechanism: Mechanism) -> Iterator[str]:
    """Warnings about where a mechanism lies."""
    ground = np.array(slope.geometry.profile)
    shares = mechanism.dissipation.sum(axis=0)
    nodes = mechanism.nodes[mechanism.triangles]
    for x, y in ground[[0, -1]]:
        on_side = (abs(nodes[..., X] - x) < _ROUNDING * np.ptp(ground[:, X])) & (nodes[..., Y] < y)
        if shares[on_side.sum(axis=1) > 1].sum() > _AT_SIDE:
            yield findings.mechanism_at_side(x)
    depth = slide_depth(mechanism, ground)
    if depth < _SHALLOW * np.ptp(ground[:, Y]):
        layer, x, _ = _centre(slope, mechanism, shares)
        yield findings.shallow_mechanism(layer, depth, x)


def about_fall(slope: Slope, mechanism: Mechanism) -> str:
    """The warning for a slope that stands at no F."""
    return findings.collapses_at_any_strength(
        *_centre(slope, mechanism, mechanism.shear.sum(axis=0)), LOWEST_FACTOR
    )


def _centre(slope: Slope, mechanism: Mechanism, weights: np.ndarray) -> tuple[str, float, float]:
    """The layer, x and y of the triangle with the greatest weight."""
    triangle = weights.argmax()
    x, y = centroids(mechanism)[triangle].tolist()
    return slope.names("layers")[mechanism.layers[triangle]], x, y
