"""The factor of safety of a slope by strength reduction, at its means or nominal values."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from numbers import Real

from threadpoolctl import threadpool_limits

from slopecal.kernels.layout import Floats
from slopecal.stability.continuum import cautions, findings
from slopecal.stability.continuum.extruded import towards_fixed_end
from slopecal.stability.continuum.limits import check_elements
from slopecal.stability.continuum.mechanism import Mechanism, mechanism_of
from slopecal.stability.continuum.meshing.first_mesh import first_mesh
from slopecal.stability.continuum.reduction import HIGHEST_FACTOR, Outcome
from slopecal.stability.continuum.refinement import Meshes, Stage, Stations, mesh_error, stages
from slopecal.stability.continuum.region import Region, regions
from slopecal.stability.continuum.scope import check_scope
from slopecal.stability.model.fixed_inputs import as_analysed
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.nominal import NOMINAL_LABEL, nominal_text
from slopecal.stability.model.parameters import Parameters, nominal_values
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.results import SummaryRow, WarnedResult, shown

TRIANGLES = 6000  # by default
WEDGES = 20_000
PLANE_COARSENESS = 0.6  # plane strain can afford a finer first mesh

_WIDTHS = (1e-2, 1e4)  # the least and most, over the section's height
_OTHER_WAY = 1.5  # a direction whose first F is this many times the other's is not pursued


@dataclass(frozen=True, eq=False, repr=False)
class Collapse(WarnedResult):
    """A factor of safety F by strength reduction, and the mechanism that it belongs to.

    Attributes
    ----------
    slope : Slope
        The slope that was analysed.
    factor_of_safety : float or None
        The number by which c and tan(phi) must be divided for the slope to collapse, on the finest
        mesh. None if the solution did not converge, or if the slope stands at no F; the warnings
        then say so.
    mesh_error : float or None
        How far F may be from that of an infinitely fine mesh, as a share of F: 0.01 is 1 %. It is
        judged from the last three meshes. F almost always falls as the mesh is refined.
    elements : int
        The triangles of the finest mesh; or its wedges, in the half of the width that is modelled.
    width : float or None
        The distance between the fixed ends, in m or ft. None in plane strain.
    meshes : tuple of (int, float or None)
        The elements and F of each mesh in turn.
    mechanism : Mechanism
        The finest mesh's `nodes` and `triangles`, with its `velocity`, `shear` and `dissipation`.
    warnings : tuple of str
        What to know before relying on F. `warning_codes` has the code of each.
    nominal_values : dict of str to float
        The inputs that were taken at their nominal values, and not at their means.
    """

    slope: Slope
    factor_of_safety: float | None
    mesh_error: float | None
    elements: int
    width: float | None
    meshes: tuple[tuple[int, float | None], ...]
    mechanism: Mechanism
    warnings: tuple[str, ...]
    nominal_values: dict[str, float] = field(default_factory=dict)

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Factor of safety", shown(self.factor_of_safety)
        yield "Mesh error", shown(self.mesh_error, ".1%")
        kind = "plane strain" if self.width is None else f"fixed ends {self.width:g} apart"
        yield "Strength reduction", f"{kind}, {self.elements:,} elements"
        if self.nominal_values:
            yield NOMINAL_LABEL, nominal_text(self.nominal_values)


def collapse(
    slope: Slope,
    *,
    width: float | None = None,
    elements: int | None = None,
    progress: Callable[[int, float | None], None] | None = None,
) -> Collapse:
    """Find a slope's factor of safety by finite-element strength reduction.

    No slip surface is assumed. The section is meshed, and the mesh is refined where the soil
    shears. Every random input is taken at its nominal value, or else at its mean.

    Parameters
    ----------
    slope : Slope
        The slope, as built in Python or read by `load_slope`.
    width : float, optional
        Makes the analysis three-dimensional, between fixed ends this far apart, in m or ft. By
        default it is in plane strain.
    elements : int, optional
        About how many elements the finest mesh has: 6,000 triangles by default and at most 50,000,
        or with a `width`, 20,000 wedges and at most 100,000. There are always three meshes or more.
    progress : callable, optional
        Called after each mesh with its number of elements and its F.

    Returns
    -------
    Collapse
        The factor of safety, its error from the mesh, the mechanism and any warnings.

    Raises
    ------
    InputError
        If an argument is not valid, if the slope has a key that is not modelled, if the mesh would
        be too large, or if nothing drives a slide.

    Notes
    -----
    The soil is rigid and perfectly plastic, with Mohr and Coulomb's strength in effective stress
    and associated flow, so no stiffness is needed. The base and the sides are fixed. The manual's
    page on strength reduction gives the method.

    Examples
    --------
    >>> from slopecal import Slope, collapse
    >>> slope = Slope(
    ...     units="si",
    ...     geometry={"height": 10, "slope": 45, "depth": 5},
    ...     layers=[{"unit_weight": 20, "cohesion": 12.38, "friction_angle": 20}],
    ... )
    >>> round(collapse(slope, elements=2000).factor_of_safety, 1)
    1.0
    """
    check_scope(require_slope(slope))
    if elements is None:
        elements = TRIANGLES if width is None else WEDGES
    check_elements(elements, is_solid=width is not None)
    parameters = Parameters(as_analysed(slope))
    with threadpool_limits(1):  # the dense products are too small to gain from threads
        last, meshes = weakest_way(
            regions(parameters), parameters.values(), elements, width, progress
        )
    return replace(describe(last, meshes, width), slope=slope, nominal_values=nominal_values(slope))


def weakest_way(
    ways: list[Region],
    values: Floats,
    elements: int,
    width: float | None = None,
    progress: Callable[[int, float | None], None] | None = None,
) -> tuple[Stage, Meshes]:
    """The last stage, and each mesh's elements and F, of the region whose F is lowest."""
    stations = None if width is None else _stations(width, ways[0].height)
    coarseness = PLANE_COARSENESS if width is None else 1.0
    runs = [
        stages(way, first_mesh(way, coarseness), lambda _: values, elements, stations)
        for way in ways
    ]
    firsts = [next(run) for run in runs]
    lowest = min(first.limit.factor for first in firsts)
    results = []
    for stage, run in zip(firsts, runs, strict=True):
        meshes: Meshes = []
        following: Stage | None = stage if stage.limit.factor <= _OTHER_WAY * lowest else None
        while following is not None:
            stage = following
            meshes.append((stage.elements, stage.factor))
            if progress:
                progress(*meshes[-1])
            following = next(run, None)
        if meshes:
            results.append((stage, meshes))
    last, meshes = min(results, key=lambda result: result[0].limit.factor)
    if last.limit.outcome is Outcome.STANDS:
        raise InputError(
            f"nothing drives a slide: the slope stands with its strength divided by "
            f"{HIGHEST_FACTOR:,.0f}"
        )
    return last, meshes


def _stations(width: float, height: float) -> Stations:
    """The slabs between fixed ends. A finer section gets more of them."""
    least, most = (height * share for share in _WIDTHS)
    if isinstance(width, bool) or not isinstance(width, Real) or not least <= width <= most:
        raise InputError(
            f"must be from {least:g} to {most:g} for this section; got {width}", "width"
        )

    def stations(triangles: int) -> Floats:
        slabs = min(max(round(0.2 * math.sqrt(triangles)), 3), 16)
        return towards_fixed_end(0.5 * width, slabs)

    return stations


def describe(last: Stage, meshes: Meshes, width: float | None = None) -> Collapse:
    """The result of a run of meshes, with its warnings."""
    region = last.body.region
    slope = region.parameters.slope
    mechanism = mechanism_of(last)
    warnings = list(cautions.about_input(region))
    error = None
    if last.limit.outcome is Outcome.FALLS:
        warnings.insert(0, cautions.about_fall(slope, mechanism))
    elif last.limit.outcome is Outcome.UNCONVERGED:
        warnings.insert(0, findings.collapse_unconverged(last.limit.steps))
    else:
        error = mesh_error([factor for _, factor in meshes if factor is not None])
        warnings += [*cautions.about_mesh(error), *cautions.about_mechanism(slope, mechanism)]
    return Collapse(
        slope=slope,
        factor_of_safety=last.factor,
        mesh_error=error,
        elements=last.elements,
        width=width,
        meshes=tuple(meshes),
        mechanism=mechanism,
        warnings=tuple(warnings),
    )
