"""Phrases that the commands and the reports share. --help imports this, so keep it light."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from slopecal.plots.units import UNITS
from slopecal.stability.results import shown

if TYPE_CHECKING:
    from slopecal.calibration.checks.result import DesignCheck, DesignLimit
    from slopecal.calibration.psi.factoring import FactoredInput
    from slopecal.reliability.estimators.estimate import Estimate
    from slopecal.reliability.slopes.result import SlopeReliability
    from slopecal.reliability.slopes.search import SearchReport
    from slopecal.stability.analysis import Analysis
    from slopecal.stability.other_shapes import OtherShapes
    from slopecal.stability.slices.surfaces import Surface

_MOST_VERTICES_PRINTED = 6
#: Explains the mark in a table of factors.
OTHER_SHAPES_KEY = "* psi is that of circles, and may be too high: a non-circular surface is lower."
#: What a pf belongs to, by the `scope` of a `SlopeReliability`.
SCOPE_WORDS = {
    "search": "the slope",
    "critical": "the critical surface",
    "given": "the given surface",
}


def scope_text(result: "SlopeReliability") -> str:
    """What a pf belongs to."""
    if result.scope == "search" and result.shapes == "any":
        return "the slope, on surfaces of any shape"
    return SCOPE_WORDS[result.scope]


def surface_text(surface: "Surface") -> str:
    """A circle's centre, radius and ends, or a polyline as --polyline takes it."""
    from slopecal.stability.slices.surfaces import Polyline

    if isinstance(surface, Polyline):
        return "polyline " + " ".join(f"{x:z.3f},{y:z.3f}" for x, y in surface.vertices)
    exit_x, _ = surface.exit
    entry_x, _ = surface.entry
    return (
        f"circle at ({surface.xc:z.3f}, {surface.yc:z.3f}), radius {surface.radius:.3f}, "
        f"from x = {exit_x:z.2f} to {entry_x:z.2f}"
    )


def short_surface_text(surface: "Surface") -> str:
    """As `surface_text`, for a terminal. A polyline of many vertices is only outlined."""
    from slopecal.stability.slices.surfaces import Polyline

    if not isinstance(surface, Polyline) or len(surface.vertices) <= _MOST_VERTICES_PRINTED:
        return surface_text(surface)
    exit_x, _ = surface.exit
    entry_x, _ = surface.entry
    lowest = min(y for _, y in surface.vertices)
    return (
        f"polyline from x = {exit_x:z.2f} to {entry_x:z.2f}, down to y = {lowest:z.2f} "
        f"(--json lists its {len(surface.vertices)} vertices)"
    )


def other_surface_label(other: "OtherShapes") -> str:
    """What the surface that the look at other shapes found is, and its F."""
    when = f" with {' and '.join(other.weak)} weak" if other.weak else ""
    return f"Non-circular surface{when}, F = {other.surface_factor:.3f}"


def searched_text(search: "SearchReport") -> str:
    """The surfaces that each sample's F is the lowest of."""
    polylines = f" and {search.polylines:,} polylines" if search.polylines else ""
    return f"{search.circles:,} circles{polylines}"


def refining_text(search: "SearchReport") -> str:
    """What refining each sample's own surface does to F, and whether that has been allowed for."""
    if search.refining_gain:
        gain = f"{search.refining_gain:.2%} (standard error {search.grid_excess:.2%})"
        return f"every F is lowered by {gain}, as refining lowers it near failure"
    return f"refining lowers F by {search.grid_excess:.3%}"


def shortlist_text(search: "SearchReport") -> str | None:
    """How the samples that were spared the whole search were solved; None if none were."""
    if not search.shortlist:
        return None
    surfaces = "1 surface" if search.shortlist == 1 else f"{search.shortlist} surfaces"
    return f"{surfaces} for the samples that clearly stand; an audit corrects the mean and sd"


def polyline_audit_text(search: "SearchReport") -> str | None:
    """How the polylines held for all samples compare with a search for each; None over circles."""
    audit = search.polyline_audit
    if audit is None:
        return None
    lower = f"over {audit.margin:.1%} lower by a search of their own"
    return f"{audit.missed} of {audit.samples} samples are {lower}"


def pf_text(estimate: "Estimate") -> str:
    """pf with any interval, or only its upper bound if no sample failed."""
    if estimate.pf is None:
        return "not found"
    if estimate.pf_interval is None:
        return f"{estimate.pf:.3g}"
    low, high = estimate.pf_interval
    if estimate.pf == 0:
        return f"below {high:.2g} (no sample failed)"
    return f"{estimate.pf:.3g} (95 % interval {low:.3g} to {high:.3g})"


def moment_lines(estimate: "Estimate") -> Iterator[str]:
    """beta, and the mean and sd of F where the estimator gives them."""
    yield f"Reliability index beta: {shown(estimate.beta)}"
    if estimate.beta_lognormal is not None:
        pf = shown(estimate.pf_lognormal, ".3g")
        yield f"If F is lognormal: beta {estimate.beta_lognormal:.3f}, pf {pf}"
    if estimate.mean is not None:
        yield f"F has mean {estimate.mean:.3f} and sd {shown(estimate.sd)}"


def values_text(values: Mapping[str, Any]) -> str:
    """Inputs by name. A field is given by its least and greatest values."""
    return ", ".join(
        f"{name} {value:.4g}"
        if isinstance(value, float)
        else f"{name} {value.min():.4g} to {value.max():.4g}"
        for name, value in values.items()
    )


def verdict_text(check: "DesignCheck") -> str:
    """Whether the design is acceptable, and why."""
    verdict = "Acceptable" if check.acceptable else "Not acceptable"
    factor = check.factored_factor_of_safety
    if factor is None and check.factored:
        return f"{verdict}: the given surface has no factored F"
    if factor is None:
        return f"{verdict}: {check.status.replace('_', ' ')}"
    if check.acceptable:
        return f"{verdict}: factored F = {factor:.3f}, at least 1"
    # An F that fails must not be rounded up to 1.000.
    return f"{verdict}: factored F = {min(factor, 0.999):.3f}, below 1"


def surfaces_text(check: "DesignCheck") -> str:
    """The surfaces that a verdict covers."""
    if not check.nominal.minima:
        return "the given one alone"
    return "any shape" if check.shapes == "any" else "circles"


def psi_text(check: "DesignCheck") -> str:
    """The resistance factor, with any interval."""
    if check.psi is None:
        return "none"
    low, high = check.psi_interval or (check.psi, check.psi)
    interval = f" (95 % interval {low:.3f} to {high:.3f})" if low < high else ""
    return f"{check.psi:.3f}{interval}"


def factors_text(check: "DesignCheck") -> str:
    """What each factor multiplies."""
    if check.code_factors:
        return _code_factors_text(check.code_factors, check)
    if check.psi_cohesion == check.psi_friction:
        soil = f"{check.psi_friction:.3f} multiplies c and tan(phi)"
    else:
        soil = f"{check.psi_cohesion:.3f} multiplies c, and {check.psi_friction:.3f} tan(phi)"
    soil += " of every layer"
    if check.nominal.slope.softening:
        soil += ", peak and residual"
    return _with_other_factors([soil], check)


def _code_factors_text(factors: Mapping[str, float], check: "DesignCheck") -> str:
    if "psi" in factors:
        soil = f"{factors['psi']:g} multiplies every soil's strength"
    else:
        soil = (
            f"Characteristic tan(phi') is divided by {factors['friction']:g}, c' by "
            f"{factors['cohesion']:g} and su by {factors['su']:g}"
        )
    loads = f"{factors['variable']:g} multiplies variable loads, {factors['permanent']:g} permanent"
    return _with_other_factors([soil, f"{loads} ones"], check)


def _with_other_factors(clauses: list[str], check: "DesignCheck") -> str:
    if check.psi_reinforcement is not None:
        clauses.append(f"{check.psi_reinforcement:.3f} the rupture strength of reinforcement")
    if check.load_factor != 1.0:
        clauses.append(f"{check.load_factor:g} the soil's unit weights")
    return "; ".join(clauses) + ". Nothing else is factored."


def characteristic_facts(check: "DesignCheck") -> list[tuple[str, str]]:
    """F at the characteristic values, if the check has any."""
    factor = check.characteristic_factor_of_safety
    return [] if factor is None else [("F at the characteristic values", f"{factor:.3f}")]


def unfactored_heading(check: "DesignCheck") -> str:
    """What the values that the factors act on are called."""
    return "characteristic" if "su" in (check.code_factors or {}) else "stated"


def factored_input_row(entry: "FactoredInput") -> list[str]:
    """The cells of a table's row: name, stated value, factor, and factored value."""
    factor = f"{entry.factor:.3f}"
    if entry.name.endswith("friction_angle"):
        factor += " on tan"
    return [entry.name, f"{entry.nominal:.5g}", factor, f"{entry.factored:.5g}"]


def achieved_text(check: "DesignCheck") -> str:
    """The pf of the slope as it stands, beside its target."""
    if check.achieved is None:
        return "not known, since nothing in the slope is random"
    text = pf_text(check.achieved)
    if check.target_pf:
        text += f"; the target is {check.target_pf:g}"
    if check.bias != 1.0:
        text += f"; true strengths are {check.bias:g} times those stated"
    return text


def limit_label(limit: "DesignLimit") -> str:
    """What the limit is a limit of."""
    quantity = "Steepest slope" if limit.quantity == "slope" else "Greatest height"
    return f"{quantity} that passes"


def limit_text(limit: "DesignLimit", units: str) -> str:
    """The limit's value, or why it has none. `units` is "si" or "us"."""
    if limit.value is None:
        return f"not found, since {limit.note}"
    if limit.quantity == "height":
        return f"{limit.value:g} {UNITS[units].length}"
    # Rounded up to three decimals, so that the ratio printed is never steeper than the limit.
    run = math.ceil(1000.0 / math.tan(math.radians(limit.value))) / 1000.0
    return f"{limit.value:g} degrees ({run:g}H:1V)"


def pile_and_nominal_facts(
    analysis: "Analysis", unfactored: "Analysis | None" = None
) -> list[tuple[str, str]]:
    """The piles that an analysis cuts, and the nominal values that it took, before any factor."""
    from slopecal.stability.model.nominal import NOMINAL_LABEL, nominal_text
    from slopecal.stability.support_forces import piles_text

    slope = analysis.slope
    facts = [("Piles", piles_text(analysis.piles, slope.units))] if slope.piles else []
    if values := (unfactored or analysis).nominal_values:
        facts.append((NOMINAL_LABEL, nominal_text(values)))
    return facts
