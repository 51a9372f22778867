import numpy as np
import pytest
from scipy.spatial import KDTree

from ensemble_plg.engine.timed.neighbours import Neighbours

RANDOM = np.random.default_rng(0)
LATTICE = np.indices((32, 32)).reshape(2, -1).T / 32


@pytest.mark.parametrize(
    ("points", "distance", "expected"),
    [
        (RANDOM.random((1, 2)), 1.6, 0.3),
        (RANDOM.random((20, 2)), 0.4, 0.3),
        (RANDOM.random((3000, 2)), 0.03, 0.03),
        (RANDOM.random((200, 2)) * [1, 0], 0.1, 0.05),
        (RANDOM.random((200, 2)) * [0, 1], 0.1, 0.05),
        ((RANDOM.random((300, 2)) - 0.5) / 4 % 1, 0.03, 0.03),
        (LATTICE, 1 / 16, 1 / 16),
        (LATTICE / 8, 1 / 16, 1 / 128),
        (np.vstack([LATTICE, 0.51 + LATTICE / 2**24]), 1 / 16, 2**-27),
    ],
    ids=["one", "few", "uniform", "lower edge", "left edge", "corner", "ties", "crowded", "one clump"],
)
def test_the_lists_are_those_of_a_tree_and_have_the_nearest_first(points, distance, expected):
    near = Neighbours.of(*points.T.copy(), distance)
    assert near.distance == expected
    in_rows = points[np.argsort(near.numbers)]
    tree = KDTree(in_rows, boxsize=1)
    for site, own in enumerate(np.split(near.lists, near.starts[1:])[:-1]):
        assert sorted([site, *own]) == sorted(tree.query_ball_point(in_rows[site], expected))
        gaps = (in_rows[own] - in_rows[site] + 0.5) % 1 - 0.5
        assert (np.diff(np.hypot(*gaps.T)) > -1e-15).all()
