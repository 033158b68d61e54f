"""Copies of a slope in which some random inputs are held at one value.

The copies are not checked: a slope whose strengths were factored may be outside the limits.
"""

from collections.abc import Collection

from slopecal.stability.model.nominal import at_nominal
from slopecal.stability.model.parameters import nominal_values
from slopecal.stability.model.slope import Slope


def as_analysed(slope: Slope) -> Slope:
    """The slope as a deterministic analysis takes it: at its nominal values, where it has any."""
    fixed = nominal_values(slope)
    if not fixed:
        return slope
    # The model error keeps its nominal value, so that the cautions can say that it is not used.
    nominal = at_nominal(slope).model_copy(update={"model_error": slope.model_error})
    return uncorrelated(nominal, fixed)


def uncorrelated(slope: Slope, names: Collection[str]) -> Slope:
    """The slope with rho = 0 wherever it correlates one of these inputs.

    The cautions then do not blame the user for a correlation of an input that a job has fixed.
    """
    correlations = tuple(
        pair.replace(rho=0.0) if any(name in names for name in pair.between) else pair
        for pair in slope.correlations
    )
    return slope.model_copy(update={"correlations": correlations})
