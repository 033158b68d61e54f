"""`reliability` and `embankment` with ``--method collapse``: what they run, record and print.

The records have the keys of the methods of slices. Those about slip surfaces are null or empty.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from slopecal.cli.output import note, table_lines
from slopecal.cli.progress import duration, progress_bar
from slopecal.cli.records import Record, attributes, estimate_record
from slopecal.plots.units import UNITS
from slopecal.reports.words import moment_lines, pf_text, values_text
from slopecal.stability.results import shown

if TYPE_CHECKING:
    from slopecal.reliability.continuum.embankment import EmbankmentCollapse
    from slopecal.reliability.continuum.plane import CollapseReliability
    from slopecal.reliability.embankments.result import DistancePoint
    from slopecal.stability.model.slope import Slope


def run_plane(
    slope: "Slope", surfaces: Mapping[str, Any], options: Mapping[str, Any]
) -> "CollapseReliability":
    """`collapse_reliability`, which says how long any sampling will take, and shows progress."""
    from slopecal.reliability.continuum.dispatch import refuse_surfaces
    from slopecal.reliability.continuum.plane import collapse_reliability

    refuse_surfaces(surfaces)

    def forecast(samples: int, seconds: float) -> None:
        at_most = "up to " if options.get("precision") else ""
        each = " for each level" if str(options.get("via")).lower() == "subset" else ""
        note(f"{samples:,} strength reductions will take {at_most}about {duration(seconds)}{each}.")

    with progress_bar("samples") as progress:
        return collapse_reliability(slope, **options, forecast=forecast, progress=progress)


def plane_record(result: "CollapseReliability") -> Record:
    """The JSON of `reliability`."""
    design_points = [
        {**attributes(point, "beta", "values", "importance"), "surface": None}
        for point in result.design_points
    ]
    return {
        **estimate_record(result),
        **attributes(result, "seed", "notes", "importance"),
        **attributes(result, "beta_lognormal", "pf_lognormal", "pf_union"),
        **attributes(result.at_means, "factor_of_safety", "mesh_error", "elements"),
        "scope": "search",
        "method": "collapse",
        "shapes": "any",
        "design_points": design_points,
        "failure_groups": [],
        **attributes(None, "surface", "reinforcement_convention", "critical_surface", "search"),
        **attributes(None, "noncircular_pf", "noncircular_factor_of_safety", "noncircular"),
    }


def plane_lines(result: "CollapseReliability") -> Iterator[str]:
    """The text of `reliability`."""
    at_means = result.at_means
    if at_means.slope.title:
        yield at_means.slope.title
    yield f"pf of the slope, by any mechanism: {pf_text(result)}"
    yield from moment_lines(result)
    error = shown(at_means.mesh_error, ".1%")
    yield f"At the means: F = {shown(at_means.factor_of_safety)}, with a mesh error of {error}"
    for point in result.design_points:
        yield f"Design point, beta {point.beta:.3f}: {values_text(point.values)}"
    sampling = f", {result.samples:,} samples, seed {result.seed}" if result.samples else ""
    yield f"By {result.via} and strength reduction{sampling}, {result.unsolved:,} unsolved"


def embankment_record(result: "EmbankmentCollapse") -> Record:
    """The JSON of `embankment`."""
    return {
        **attributes(result, "critical_width", "beta", "critical_pf", "pf", "plane_strain_beta"),
        **attributes(result, "importance", "positions", "profile"),
        **attributes(result.at_design_point, "mesh_error", "elements"),
        **attributes(result.slope.embankment, "length"),
        "method": "collapse",
        "plane_strain_factor_of_safety": result.plane_strain.factor_of_safety,
        "spacing": result.positions[1] - result.positions[0] if len(result.positions) else None,
        "control_points": len(result.positions),
        "study": [asdict(point) for point in result.study],
        "samples": 0,
        "unsolved": 0,
        "circles": 0,
        "notes": {},
        "widths": [],
        "lengths": [],
        **attributes(None, "pf_interval", "beta_ellipsoidal", "seed", "ends"),
        **attributes(None, "factor_of_safety", "surface", "end_length"),
    }


def embankment_lines(result: "EmbankmentCollapse") -> Iterator[str]:
    """The text of `embankment`."""
    slope = result.slope
    assert slope.embankment is not None
    unit = UNITS[slope.units].length
    if slope.title:
        yield slope.title
    pf = shown(result.critical_pf, ".3g")
    yield f"The likeliest slide, by FORM: beta {shown(result.beta)}, pf {pf}"
    if solid := result.at_design_point:
        yield f"Critical width: {result.critical_width:.1f} {unit}, holding 90 % of the dissipation"
        yield f"Design point: {values_text(result.profile)}"
        pf = shown(result.pf, ".3g")
        yield f"pf of the whole {slope.embankment.length:g} {unit}, to first order: {pf}"
        error = shown(solid.mesh_error, ".1%")
        yield f"By strength reduction on {solid.elements:,} elements, with a mesh error of {error}"
    factor = shown(result.plane_strain.factor_of_safety)
    yield f"Plane strain: F = {factor}, beta {shown(result.plane_strain_beta)}"
    if result.study:
        yield ""
        yield from study_table(result.study)


def study_table(study: Iterable["DistancePoint"]) -> list[str]:
    """The critical width and beta at each autocorrelation distance."""
    rows = [
        [f"{point.distance:g}", shown(point.critical_width, ".1f"), shown(point.beta)]
        for point in study
    ]
    return table_lines(["Autocorrelation distance", "Critical width", "beta"], rows)
