"""The wording of warnings about an annual probability of failure."""

from collections.abc import Sequence

from slopecal.stability.findings import finding


def _listed(values: Sequence[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)


@finding
def hazard_below_values(lowest: float, most_added: float, hazard_ends: bool) -> str:
    remedy = "Extend the hazard and the values studied" if hazard_ends else "Extend the values"
    return (
        f"The annual pf leaves out the years in which the hazard stays below {lowest:g}, which "
        f"could add up to {most_added:.2g} to it. {remedy} downward."
    )


@finding
def hazard_above_values(highest: float, most_added: float, hazard_ends: bool) -> str:
    remedy = "Extend the hazard and the values studied" if hazard_ends else "Extend the values"
    return (
        f"The annual pf counts any hazard above {highest:g} as no worse than that, so it could be "
        f"too low by up to {most_added:.2g}. {remedy} upward."
    )


@finding
def fragility_falls() -> str:
    return (
        "The probability of failure falls as the value rises, so the year's largest value is not "
        "its worst, and the annual pf does not hold. Study an input that harms as it rises."
    )


@finding
def fragility_unconverged(values: Sequence[float]) -> str:
    return (
        f"There is no pf at {_listed(values)}, so the fragility curve goes by the other values "
        "alone. Use another estimator."
    )


@finding
def fragility_no_failures(values: Sequence[float], most: float) -> str:
    return (
        f"The estimate of pf is 0 at {_listed(values)}, and the annual pf depends on what it "
        f"really is there: it could be up to {most:.2g}. Use more samples, or importance sampling."
    )


@finding
def fragility_imprecise(most: float) -> str:
    return (
        f"Few samples failed at the values that matter, so the annual pf could be up to "
        f"{most:.2g}. Use more samples, or importance sampling."
    )


@finding
def fragility_coarse(low: float, high: float) -> str:
    return (
        "The values lie too far apart to integrate between them with confidence. Study more of "
        f"them, above all from {low:g} to {high:g}."
    )


@finding
def hazard_replaces_scatter(name: str) -> str:
    return (
        f"{name} is random in the slope, but the hazard gives its distribution here, so it is held "
        "at each value."
    )
