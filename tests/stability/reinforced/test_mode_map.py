"""The summary of a map of F over length and force."""

import numpy as np

from slopecal.stability.reinforced.mode_map import ModeMap


def test_the_summary_gives_ranges_and_no_arrays():
    factor = np.linspace(1.0, 2.0, 88).reshape(11, 8)
    mapped = ModeMap(np.linspace(5, 15, 11), np.linspace(8, 36, 8), factor, 2 * factor)
    assert repr(mapped).splitlines()[1:] == [
        "  Lengths: 5 to 15",
        "  Strengths: 8 to 36",
        "  Composite F: 1 to 2",
        "  Internal F: 2 to 4",
    ]
