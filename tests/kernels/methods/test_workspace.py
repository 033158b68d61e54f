import numpy as np

from slopecal.kernels.methods.workspace import aligned_empty, blank_lanes, lane_record


def test_scratch_space_begins_on_cache_lines():
    arrays = [aligned_empty((rows, 8)) for rows in range(1, 20)]
    assert [array.shape for array in arrays] == [(rows, 8) for rows in range(1, 20)]
    lanes = blank_lanes(lane_record(["first", "second"], ["third"]))
    fields = [lanes[name] for name in ("first", "second", "third")]
    assert not np.any(fields)
    assert {array.ctypes.data % 64 for array in arrays + fields} == {0}
