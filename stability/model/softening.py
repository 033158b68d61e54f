"""Strain softening: residual strengths, and Skempton's residual factor R that blends them in.

    c = R c_r + (1 - R) c_p,    tan(phi) = R tan(phi_r) + (1 - R) tan(phi_p).

Metya, Bhattacharya & Chowdhury, equations 2 and 3. A cohesion gradient is blended like c.
"""

from typing import Annotated, Any, Literal, SupportsFloat

from pydantic import PlainValidator

from slopecal.stability.model.inputs import Input, InputError, choose
from slopecal.stability.model.quantities import AS_IT_IS, check_quantity

FACTOR, PROGRESSIVE = "softening.residual_factor", "progressive"


def _factor(value: Any) -> Any:
    if not isinstance(value, str):
        return check_quantity(value, 0.0, 1.0)
    try:
        return choose(value.strip(), [PROGRESSIVE], "")
    except InputError:
        raise InputError(
            f'must be a number from 0 to 1, a random variable or "progressive"; got {value!r:.60}'
        ) from None


class Softening(Input):
    """How far the layers with residual strengths have softened: 0 is peak, and 1 residual.

    "progressive" finds the factor of each slip surface from the stresses on it.
    """

    residual_factor: Annotated[
        SupportsFloat | Literal["progressive"], PlainValidator(_factor), AS_IT_IS
    ]
