"""The ``[softening]`` table."""

from typing import Annotated, Any, Literal, SupportsFloat

from pydantic import PlainValidator

from slopecal.stability.model.inputs import Input, InputError
from slopecal.stability.model.quantities import AS_IT_IS, check_quantity

#: The residual factor's name among the inputs that may be random.
RESIDUAL_FACTOR = "softening.residual_factor"
PROGRESSIVE = "progressive"
#: The residual factor at either extreme.
PEAK = 0.0
RESIDUAL = 1.0


def _check_residual_factor(value: Any) -> Any:
    if not isinstance(value, str):
        return check_quantity(value, 0.0, 1.0)
    if value.strip().lower() != PROGRESSIVE:
        raise InputError(
            f'must be a number from 0 to 1, a random variable or "progressive"; got {value!r:.60}'
        )
    return PROGRESSIVE


class Softening(Input):
    """How far the layers that have residual strengths have softened: the ``[softening]`` table.

    Parameters
    ----------
    residual_factor : float, RandomVariable or "progressive"
        Skempton's residual factor R, from 0 (peak strength) to 1 (residual strength). One value
        serves every layer. "progressive" finds the R of each slip surface from the stresses on it.

    Notes
    -----
    The peak (p) and residual (r) strengths are blended by equations 2 and 3 of Metya, Bhattacharya
    & Chowdhury::

        c = R c_r + (1 - R) c_p
        tan(phi) = R tan(phi_r) + (1 - R) tan(phi_p)

    A cohesion gradient is blended like c.
    """

    residual_factor: Annotated[
        SupportsFloat | Literal["progressive"], PlainValidator(_check_residual_factor), AS_IT_IS
    ]
