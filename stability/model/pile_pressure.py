"""Ito & Matsui's pressure on a row of piles, and the rows of `values` that hold it.

The pressure on a unit length of one pile is p = c A1 + sigma_v' A2, where A1 and A2 depend on the
friction angle. So a row of piles with a diameter has, for each layer, a row of `values` for c A1,
one for A2, and one for the gradient of c times A1. One more holds the piles in a unit width.
"""

from collections.abc import Callable, Iterator

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.slope import Slope

#: The keys in the names of those rows.
COHESIVE, PER_STRESS, PER_DEPTH, PER_WIDTH = "c_a1", "a2", "gradient_a1", "piles_per_width"

_LEAST_TAN_PHI = 1e-9  # the equations are 0 / 0 without friction, and smooth as it vanishes
_GREATEST_EXPONENT = 25.0  # far beyond any force that matters; it keeps a wild sample finite


def ito_matsui(tan_phi: Floats, diameter: float, spacing: float) -> tuple[Floats, Floats]:
    """A1 and A2, which are lengths, for piles at this `spacing` from centre to centre.

    Ito & Matsui (1975) give them for soil that flows plastically through the gaps.
    """
    t = np.maximum(tan_phi, _LEAST_TAN_PHI)
    gap = spacing - diameter
    root_n = t + np.hypot(1.0, t)  # tan(45 + phi / 2), the root of the flow value N
    flow_value = root_n**2
    tan_half = (np.hypot(1.0, root_n) - 1.0) / root_n  # tan(22.5 + phi / 4)
    power = 3.0 * root_n * t  # sqrt(N) t + N - 1, since N - 1 = 2 sqrt(N) t
    r_less_one = np.expm1(np.minimum(power * np.log(spacing / gap), _GREATEST_EXPONENT))
    squeeze = diameter / gap * flow_value * t * tan_half
    e_less_one = np.expm1(np.minimum(squeeze, _GREATEST_EXPONENT))
    r = 1.0 + r_less_one
    h = (2.0 * t + 2.0 * root_n + 1.0 / root_n) / power
    a1 = spacing * r * (e_less_one - 2.0 * root_n * t) / (flow_value * t)
    a1 += spacing * h * r_less_one + 2.0 * gap / root_n
    a2 = (spacing * r * (1.0 + e_less_one) - gap) / flow_value
    return a1, a2


def pressure_row_names(slope: Slope) -> Iterator[str]:
    """The names of the rows of `values` for all the piles that have a diameter."""
    for name, piles in zip(slope.names("piles"), slope.piles, strict=True):
        if piles.diameter is None:
            continue
        yield f"{name}.{PER_WIDTH}"
        for layer in slope.names("layers"):
            yield from (f"{name}.{layer}.{key}" for key in (COHESIVE, PER_STRESS, PER_DEPTH))


def set_pressure_rows(slope: Slope, values: Floats, row: Callable[[str], int]) -> None:
    """Fill those rows from the soils' own. `row` gives the number of a row from its name."""
    for name, piles in zip(slope.names("piles"), slope.piles, strict=True):
        if piles.diameter is None:
            continue
        values[row(f"{name}.{PER_WIDTH}")] = 1.0 / piles.spacing
        for soil, layer in zip(slope.names("layers"), slope.layers, strict=True):
            a1, a2 = ito_matsui(values[row(f"{soil}.tan_phi")], piles.diameter, piles.spacing)
            values[row(f"{name}.{soil}.{COHESIVE}")] = a1 * values[row(f"{soil}.cohesion")]
            values[row(f"{name}.{soil}.{PER_STRESS}")] = a2
            if layer.cohesion_gradient is not None:
                gradient = values[row(f"{soil}.cohesion_gradient")]
                values[row(f"{name}.{soil}.{PER_DEPTH}")] = a1 * gradient
