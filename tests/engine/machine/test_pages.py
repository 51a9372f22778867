import numpy as np
import pytest

from ensemble_plg.engine.machine.lanes import WIDTH
from ensemble_plg.engine.machine.pages import aligned
from ensemble_plg.engine.plane.seeds.batch import SeedBatch


@pytest.mark.parametrize("count", [1, 3, 129, 10_000])
def test_aligned_zeros_begin_with_a_line_of_the_cache(count):
    for array in [aligned(count, float) for _ in range(8)]:
        assert array.ctypes.data % 64 == 0 and np.array_equal(array, np.zeros(count))


@pytest.mark.parametrize("field", ["sizes", "room", "extents"])
def test_no_seed_has_lanes_that_straddle_two_lines(field):
    rows = SeedBatch.start(0, 0).seeds[field]
    assert {row.ctypes.data % (8 * WIDTH) for row in rows} == {0}
