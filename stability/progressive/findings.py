"""The wording of warnings about progressive failure."""

from typing import Literal

from slopecal.stability.findings import finding


@finding
def softening_spread_unknown() -> str:
    return (
        "The slices at their own strengths have no solution, so it is not known whether "
        "softening spreads further."
    )


@finding
def whole_surface_softens() -> str:
    return (
        "Once the overstressed slices soften, the rest cannot carry the shear that they "
        "shed, so the whole surface softens."
    )


@finding
def softening_understated(factor_of_safety_by_slices: float) -> str:
    return (
        f"With each slice at its own strength, F is only {factor_of_safety_by_slices:.3f}: one "
        "residual factor for the whole surface understates the loss where it happens."
    )


@finding
def residual_factor_fixed(
    residual_factor: float, surface: Literal["given", "critical", "local"], method: str
) -> str:
    where = {
        "given": "given surface",
        "critical": f"critical surface by {method}",
        "local": "lowest local minimum in softening soil",
    }[surface]
    return (
        f"The progressive residual factor is held at {residual_factor:.3f}, its value on the "
        f"{where} at the unfactored means. Weaker soil would soften further, so this errs on the "
        "unsafe side."
    )


@finding
def softening_soil_not_reached() -> str:
    return (
        "No local minimum of F passes through softening soil, so the progressive residual factor "
        "is held at 1, its safe limit."
    )
