"""Phrases that the commands and the reports share. Nothing heavy is imported here."""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slopecal.calibration.checks.result import DesignCheck, DesignLimit
    from slopecal.calibration.psi.factoring import FactoredInput
    from slopecal.reliability.estimators.estimate import Estimate
    from slopecal.stability.slices.surfaces import Surface


def surface_data(surface: "Surface") -> dict[str, Any]:
    data = asdict(surface)
    if "vertices" in data:
        return {"polyline": data["vertices"], "exit": surface.exit, "entry": surface.entry}
    return {"circle": [data.pop(key) for key in ("xc", "yc", "radius")], **data}


def surface_text(surface: "Surface") -> str:
    data = surface_data(surface)
    if "polyline" in data:
        return "polyline " + " ".join(f"{x:z.3f},{y:z.3f}" for x, y in data["polyline"])
    (xc, yc, radius), (x0, _), (x1, _) = data["circle"], surface.exit, surface.entry
    return f"circle at ({xc:z.3f}, {yc:z.3f}), radius {radius:.3f}, from x = {x0:z.2f} to {x1:z.2f}"


def pf_text(found: "Estimate") -> str:
    if found.pf is None:
        return "not found"
    if found.pf_interval is None:
        return f"{found.pf:.3g}"
    low, high = found.pf_interval
    if found.pf == 0:
        return f"below {high:.2g} (no sample failed)"
    return f"{found.pf:.3g} (95 % interval {low:.3g} to {high:.3g})"


def verdict_text(found: "DesignCheck") -> str:
    verdict = "Acceptable" if found.acceptable else "Not acceptable"
    if (value := found.factored_factor_of_safety) is None:
        return f"{verdict}: {found.status.replace('_', ' ')}"
    factor = f"{value if found.acceptable else min(value, 0.999):.3f}"  # never a failing 1.000
    return f"{verdict}: factored F = {factor}, {'at least' if found.acceptable else 'below'} 1"


def psi_text(found: "DesignCheck") -> str:
    if found.psi is None:
        return "none"
    low, high = found.psi_interval or (found.psi, found.psi)
    return f"{found.psi:.3f}" + (f" (95 % interval {low:.3f} to {high:.3f})" if low < high else "")


def factors_text(found: "DesignCheck") -> str:
    """What each factor multiplies."""
    soil = f"{found.psi_friction:.3f} multiplies c and tan(phi)"
    if found.psi_cohesion != found.psi_friction:
        soil = f"{found.psi_cohesion:.3f} multiplies c, and {found.psi_friction:.3f} tan(phi)"
    parts = [f"{soil} of every layer"]
    if found.nominal.slope.softening:
        parts[0] += ", peak and residual"
    if found.psi_reinforcement is not None:
        parts.append(f"{found.psi_reinforcement:.3f} the rupture strength of reinforcement")
    if found.load_factor != 1.0:
        parts.append(f"{found.load_factor:g} the soil's unit weights")
    return "; ".join(parts) + ". Nothing else is factored."


def input_row(entry: "FactoredInput") -> list[str]:
    factor = f"{entry.factor:.3f}" + (" on tan" if entry.name.endswith("friction_angle") else "")
    return [entry.name, f"{entry.nominal:.5g}", factor, f"{entry.factored:.5g}"]


def achieved_text(found: "DesignCheck") -> str:
    if found.achieved is None:
        return "not known, since nothing in the slope is random"
    text = pf_text(found.achieved)
    if found.target_pf:
        text += f"; the target is {found.target_pf:g}"
    if found.bias != 1.0:
        text += f"; true strengths are {found.bias:g} times those stated"
    return text


def limit_text(limit: "DesignLimit", units: str) -> str:
    what = "Steepest slope" if limit.quantity == "slope" else "Greatest height"
    if limit.value is None:
        return f"{what} that passes: not found, since {limit.note}"
    if limit.quantity == "height":
        return f"{what} that passes: {limit.value:g} {'m' if units == 'si' else 'ft'}"
    across = math.ceil(1000.0 / math.tan(math.radians(limit.value))) / 1000.0
    return f"{what} that passes: {limit.value:g} degrees ({across:g}H:1V)"
