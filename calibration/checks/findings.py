"""The wording of a design check's warnings."""

from collections.abc import Sequence

from slopecal.stability.findings import Finding, as_clause, finding, reworded

# The verdict


@finding
def no_resistance_factor(status: str) -> str:
    return f"There is no resistance factor ({status.replace('_', ' ')}); go by the pf."


@finding
def passes_above_target_pf(target_pf: float) -> str:
    return f"The check passes, but the pf achieved is above the target of {target_pf:g}."


@finding
def fails_below_target_pf(target_pf: float) -> str:
    return f"The check fails, though the pf achieved is below the target of {target_pf:g}."


@finding
def allowable_stress_disagrees(required_factor_of_safety: float) -> str:
    return (
        f"Comparing the unfactored F with {required_factor_of_safety:g} would give the other "
        "verdict."
    )


@finding
def reinforcement_not_factored() -> str:
    return "The reinforcement is not factored: its strength is taken as stated."


@finding
def model_error_not_factored() -> str:
    return "model_error counts in the pf achieved, but not in the factored F."


@finding
def checks_one_section() -> str:
    return "This checks one cross-section; `slopecal embankment` gives pf for the whole length."


@finding
def checks_one_surface() -> str:
    return "This checks only the given surface; the slope may fail on another."


@finding
def verdict_of_any_shape(weak: tuple[str, ...], method: str, method_asked: str) -> str:
    when = f" with {' and '.join(weak)} weak" if weak else ""
    by = f", by {method} in place of {method_asked}" if method != method_asked else ""
    return (
        f"A non-circular surface is more than 3 % below the lowest circle{when}, so the verdict "
        f"and the pf are those of surfaces of any shape{by}."
    )


# A design code


@finding
def favourable_loads_left_out(loads: Sequence[str]) -> str:
    return (
        f"F is lower without {', '.join(loads)}, and a favourable variable load is left out; mark "
        'one that is always there with action = "permanent".'
    )


@finding
def load_combinations_not_all_tried(count: int) -> str:
    return (
        f"The {count} variable loads were left out one by one, and all together, but not in every "
        "combination; another may give a lower F."
    )


@finding
def code_factors_not_seismic() -> str:
    return (
        "These factors are for persistent and transient design situations; an earthquake has "
        "others, which you can give in their place."
    )


# psi given, or calibrated on the slope


@finding
def psi_above_one(psi: float) -> str:
    return f"psi = {psi:g} raises the strengths; a required F of {psi:g} is preset F={psi:g}."


def in_the_calibration(note: str) -> Finding:
    """A note on the calibrated factor, as a sentence. It keeps its code."""
    return reworded(note, f"In the calibration: {note}.")


def also_in_the_calibration(warning: str, samples: int) -> Finding:
    """A count of the samples behind the pf achieved, with that of the calibration after it."""
    return reworded(
        warning, f"{as_clause(warning)}, and in {samples:,} samples of the calibration."
    )


@finding
def check_calibration_unsolved(samples: int) -> str:
    return (
        f"In the calibration, {samples:,} samples have no F; psi counts them as failures, and the "
        "high end of its interval as safe."
    )


# psi looked up in a sweep


@finding
def lookup_slope_not_simple(features: Sequence[str]) -> str:
    return (
        f"The sweep's slopes are simple, and this one has {', '.join(features)}; go by the pf "
        "achieved, or calibrate on this slope."
    )


@finding
def lookup_fixed_surface() -> str:
    return "The sweep held one surface for all its samples, which overstates psi."


@finding
def lookup_circles_only() -> str:
    return (
        "The sweep's psi is for circles, and this check is on surfaces of any shape, where it may "
        "be too high; go by the pf achieved, or calibrate on this slope."
    )


@finding
def lookup_distribution_differs(layer: str, strength: str, in_layer: str, in_sweep: str) -> str:
    return f"{layer} has a {in_layer} {strength}, and the sweep a {in_sweep} one."


@finding
def lookup_friction_differs(layer: str, in_layer: str | None, in_sweep: str | None) -> str:
    return (
        f"The COV of friction is that of {in_layer} in {layer}, and of {in_sweep} in the sweep; "
        f'add friction_variable = "{in_layer}" to its grid.'
    )


@finding
def lookup_slope_differs(slope_file: str) -> str:
    return f"This slope has the ground of {slope_file}, but differs from it."


@finding
def lookup_nearest_value(subject: str, axis: str, value: float, low: float, high: float) -> str:
    return (
        f"{subject} has {axis} {value:.3g}, and the sweep {axis_range(low, high)}; the nearest is "
        "used."
    )


@finding
def lookup_unsolved(samples: int) -> str:
    return f"Up to {samples:,} samples in the sweep's rows were unsolved, and count as failures."


def axis_range(low: float, high: float) -> str:
    """The range that a sweep covers on one axis, in words."""
    return f"only {low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"
