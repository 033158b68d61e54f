"""The wording of the warnings about the modes of a reinforced slope."""

from collections.abc import Sequence

from slopecal.stability.findings import Finding, finding, reworded
from slopecal.stability.results import shown


@finding
def mode_has_no_circle() -> str:
    return "No trial circle fails in this way."


@finding
def mode_not_driven() -> str:
    return "Nothing drives any circle against the active forces, so F has no finite value."


@finding
def mode_form_not_converged(reason: str) -> str:
    return f"FORM gives no beta, because {reason}."


@finding
def mode_factor_by_bishop() -> str:
    return "No interslice inclination balances the critical circle, so F is Bishop's."


@finding
def mode_beta_by_bishop() -> str:
    return "No interslice inclination is found at the design point, so beta is by Bishop."


@finding
def mode_misses_reinforcement() -> str:
    return (
        "The critical surface meets no reinforcement at all. If it is a slip of the face "
        "between layers, set search.min_depth to see the composite mode."
    )


@finding
def modes_not_random() -> str:
    return "Nothing is random, so there is no beta or pf; give a strength a cov."


@finding
def no_mean_value_beta() -> str:
    return "A random field has no mean-value beta."


@finding
def modes_are_circles(noncircular_pf: float | None, circles_pf: float | None) -> str:
    return (
        f"The modes are circles, which give a pf of {shown(circles_pf, '.3g')}. Over surfaces of "
        f"any shape the slope's pf is {shown(noncircular_pf, '.3g')}; go by the higher."
    )


def for_modes(warning: str, modes: Sequence[int]) -> Finding:
    """A warning, headed by the numbers of the modes that it is about. They must be in order."""
    first, last = modes[0], modes[-1]
    if len(modes) == 1:
        heading = f"Mode {first}"
    elif len(modes) > 2 and last - first == len(modes) - 1:
        heading = f"Modes {first} to {last}"
    else:
        heading = f"Modes {', '.join(map(str, modes))}"
    return reworded(warning, f"{heading}: {warning}")
