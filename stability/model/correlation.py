"""The ``[[correlations]]`` table."""

from typing import Annotated

from pydantic import Field

from slopecal.stability.model.inputs import Input, Number


class Correlation(Input):
    """The correlation of two random inputs, named as in ``"fill.cohesion"``."""

    between: tuple[str, str]
    rho: Annotated[Number, Field(ge=-1, le=1)]
