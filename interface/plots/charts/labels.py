"""The words for a sweep's axes and their values, in titles, legends and file names."""

import math
import textwrap
from collections.abc import Mapping

import numpy as np

from slopecal.plots.charts.cases import STANDARD_AXES, CaseTable, Value
from slopecal.plots.style import plain

_FRICTION_PHRASES = {
    "tan_phi": r"friction COV on tan $\phi$",
    "angle": r"friction COV on the angle $\phi$",
}
_LONGEST_LINE = 60  # characters
#: This many significant figures tell any two floats apart.
_MOST_FIGURES = 17


class Labels:
    """The words for one table. `further_axes` gives the user's name for each further column."""

    def __init__(self, table: CaseTable, further_axes: Mapping[str, str], length_unit: str) -> None:
        self._axis_values = table.axis_values
        self._length_unit = plain(length_unit)
        users_names = {axis: wrapped(name) for axis, name in further_axes.items()}
        self.axis_names = STANDARD_AXES | users_names

    def text(self, axis: str, value: Value) -> str:
        """`value` as unescaped text, with enough figures to tell it from the axis's others."""
        if value is None:
            return "none"
        if isinstance(value, str):
            return value
        return np.format_float_positional(value, self._figures(axis), fractional=False, trim="-")

    def _figures(self, axis: str) -> int:
        numbers = [value for value in self._axis_values[axis] if isinstance(value, float)]
        fewest = 4 if axis == "slope_angle" else 6  # an angle worked out from a ratio is not round
        for figures in range(fewest, _MOST_FIGURES):
            if len({f"{number:.{figures}g}" for number in numbers}) == len(numbers):
                return figures
        return _MOST_FIGURES

    def phrase(self, axis: str, value: Value) -> str:
        """One value of an axis in words, escaped for a label, such as "height 25 ft"."""
        text = wrapped(self.text(axis, value))
        if axis == "friction_variable" and value in _FRICTION_PHRASES:
            return _FRICTION_PHRASES[text]
        if axis == "method" and value is not None:
            return f"{text.title()} method"
        if not isinstance(value, float):
            return f"{self.axis_names[axis]}: {text}"
        number = text.replace("inf", "\N{INFINITY}").replace("-", "\N{MINUS SIGN}")
        match axis:
            case "target_pf":
                return f"$p_f$ = {number}"
            case "height":
                return f"height {number} {self._length_unit}"
            case "slope_angle":
                return _slope_phrase(value, number)
            case "ru":
                return f"$r_u$ = {number}"
        return f"{self.axis_names[axis]} = {number}"


def wrapped(text: str) -> str:
    """A user's text, broken into lines and escaped for a label."""
    return plain(textwrap.fill(text, _LONGEST_LINE))


def _slope_phrase(angle: float, angle_text: str) -> str:
    """An angle in degrees, with its ratio if that is a round number."""
    if 0 < angle < 90:
        run = 1 / math.tan(math.radians(angle))
        if math.isclose(run, round(run, 2), rel_tol=1e-4):
            return f"slope {round(run, 2):g}H:1V ({angle_text}°)"
    return f"slope {angle_text}°"
