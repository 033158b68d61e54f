"""A hazard curve: how likely a flood or an earthquake is to exceed each size in a year."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from slopecal.kernels.layout import Floats
from slopecal.stability.model.inputs import Input, InputError, Number


class Hazard(Input):
    """The probability that the largest value of an input in a year exceeds each of some values.

    Parameters
    ----------
    values : sequence of float
        Two or more values, in any order, in the units of the input that is studied.
    annual_exceedance : sequence of float
        The probability for each: 0.01 for the 100-year value. It must fall as the value rises, and
        is taken as straight on a log scale between them. It may end at 0.

    Raises
    ------
    InputError
        If the two differ in length, a value is repeated, or the probabilities do not fall.

    Examples
    --------
    >>> from slopecal import Hazard
    >>> flood = Hazard(values=[2, 4], annual_exceedance=[0.1, 0.001])
    >>> print(flood.exceedance([2, 3]).round(3))
    [0.1  0.01]
    """

    values: Annotated[tuple[Number, ...], Field(min_length=2)]
    annual_exceedance: tuple[Number, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        key = "annual_exceedance"
        if len(self.annual_exceedance) != len(self.values):
            raise InputError(f"needs one probability for each of {len(self.values)} values", key)
        for probability in self.annual_exceedance:
            if not 0.0 <= probability <= 1.0:
                raise InputError(
                    "must be from 0 to 1, as 0.01 for once in 100 years, and not a percentage or "
                    f"a return period; got {probability:g}",
                    key,
                )
        rows = sorted(zip(self.values, self.annual_exceedance, strict=True))
        for (value, probability), (higher, next_probability) in pairwise(rows):
            if value == higher:
                raise InputError(f"{value:g} is given twice; keep one", "values")
            if next_probability > probability:
                raise InputError(
                    f"must fall as the value rises, but is {probability:g} at {value:g} and "
                    f"{next_probability:g} at {higher:g}",
                    key,
                )
        if min(self.annual_exceedance) == max(self.annual_exceedance):
            raise InputError("must fall as the value rises, but is the same throughout", key)
        return self

    def exceedance(self, values: Floats | list[float]) -> Floats:
        """The probability that each of some values is exceeded in a year.

        Parameters
        ----------
        values : array_like
            Values within the curve's range. Any other is taken at the nearer end.

        Returns
        -------
        ndarray
            Straight on a log scale between the rows, and on a plain scale to a row that has 0.
        """
        order = np.argsort(self.values)
        known, probability = np.array([self.values, self.annual_exceedance])[:, order]
        positive = probability > 0.0
        on_log_scale = np.exp(np.interp(values, known[positive], np.log(probability[positive])))
        is_past = np.asarray(values) > known[positive][-1]
        return np.where(is_past, np.interp(values, known, probability), on_log_scale)
