"""The ``[[correlations]]`` table."""

from typing import Annotated

from pydantic import Field

from slopecal.stability.model.inputs import Input, Number


class Correlation(Input):
    """The correlation of two random inputs: one entry of ``[[correlations]]``.

    Parameters
    ----------
    between : (str, str)
        The two inputs, by names such as ``"fill.cohesion"``, ``"surcharge1.pressure_left"``,
        ``"reinforcement1.strength"`` and ``"seismic.kh"``.
    rho : float
        The correlation coefficient of the inputs themselves, not of their logarithms or normal
        scores, from -1 to 1.
    """

    between: tuple[str, str]
    rho: Annotated[Number, Field(ge=-1, le=1)]
