"""The contact size of one pair, as a property."""

import numba
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ensemble_plg.engine.contact.body import Body
from ensemble_plg.engine.machine.bare import bare
from ensemble_plg.engine.plane.families import family_of
from ensemble_plg.shapes import make_case

from ...reference import DART, Reference, leaf

ANGLES = st.floats(0, 2 * np.pi)
NEARLY_PARALLEL = st.builds(
    lambda eighths, tilt: eighths * np.pi / 4 + tilt,
    st.integers(0, 7),
    st.sampled_from([0, 1e-16, -1e-14, 1e-11, -1e-8, 1e-5]),
)


@numba.njit
def nearest(family, pool, x, y, c, s):
    return bare(family).nearest(bare(pool), np.int64(0), np.int64(1), Body(x, y, 1e9, c, s, np.int64(0)))


def engine_contact(shape, aspect, old, new):
    pool = np.full((5, 4), np.nan)
    pool[:, 0] = old[0], old[1], old[3], np.cos(old[2]), np.sin(old[2])
    family = family_of(make_case(shape, aspect).figure, are_aligned=False)
    return nearest(family, pool.ravel(), *new[:2], np.cos(new[2]), np.sin(new[2]))


@pytest.mark.parametrize(
    "shape",
    ["rectangle", "cross", "spokes_10", "ellipse", "polygon_4", DART, leaf(40)],
    ids=lambda shape: str(shape)[:9],
)
@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(
    aspect=st.sampled_from([1, 1.001, 1.5, 7, 100, 10_000]),
    theta=ANGLES | NEARLY_PARALLEL,
    turn=ANGLES | NEARLY_PARALLEL,
    r=st.floats(1e-3, 0.3),
    draw=st.integers(0, 10**6),
)
def test_contact_equals_the_reference(shape, aspect, theta, turn, r, draw):
    x, y = np.random.default_rng(draw).uniform(-2 * r, 2 * r, 2)
    old, new, reference = (
        np.array([[0.0], [0.0], [theta], [r]]),
        (x, y, theta + turn),
        Reference(shape, aspect),
    )
    size = engine_contact(shape, aspect, old[:, 0], new)
    if reference.contains(old, x, y).any():
        assert size <= 0
        return
    expected = reference.contact(new, old)
    assume(expected < 1)  # beyond the cap, parallel needles magnify the rounding of their angles without bound
    assert size == pytest.approx(expected, rel=0, abs=4e-15 * aspect)
