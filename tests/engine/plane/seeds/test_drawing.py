"""Seeds are uniform in the pore, and angles uniform in their range."""

import numba
import numpy as np
import pytest
import shapely
from scipy import stats

import ensemble_plg as plg
from ensemble_plg.engine.common.stream import GENERATORS, fill_random, start_stream
from ensemble_plg.engine.instant.short import ShortPacker
from ensemble_plg.engine.plane import setting

from ....helpers import outline_of
from ....reference import DART, FRAME, SPIRAL, Hollow, Reference, leaf, placed
from ...mixtures import EVERY_KIND, mixture_and_reference

LEAST_P = 1e-3


def test_the_stream_is_numpys_sfc64():
    state, words = start_stream(5, 7), np.empty(10 * GENERATORS, np.int64)
    generator = np.random.SFC64()
    generator.state = generator.state | {"state": {"state": state[3:-1:GENERATORS].copy()}}
    numba.njit(lambda state, words: fill_random(state, words, len(words)))(state, words)
    assert np.array_equal(words[3::GENERATORS].view(np.uint64), generator.random_raw(22)[12:])


def pore_points(reference, packing, n, count, rng):
    """Uniform in the pore that n objects leave, by plain rejection."""
    polygons, owners = reference.polygons(packing, scale=1.002 if reference.curved else 1)
    polygons, owners = polygons[owners < n], owners[owners < n]
    points = rng.random((int(count / packing.phi[n - 1]), 2))
    hit, point = shapely.STRtree(shapely.points(points)).query(polygons, predicate="contains")
    if reference.curved:
        old = np.array([packing.x, packing.y, packing.theta, packing.r])[:, owners[hit]]
        x, y = points[point].T
        point = point[reference.contains(old, x - np.round(x - old[0]), y - np.round(y - old[1]))]
    return np.delete(points, point, axis=0), polygons


@pytest.mark.parametrize(
    ("shape", "aspect", "objects"),
    [("disk", 1, 5000), ("cross", 3, 5000), ("ellipse", 4, 5000), (DART, 1, 5000), ("rectangle", 10, 10**6)],
    ids=["disk", "cross", "ellipse", "dart", "a million rectangles"],
)
def test_seeds_are_uniform_in_the_pore(shape, aspect, objects):
    """The last 1% of the seeds against plain rejection, by the distance to the nearest earlier object.

    The area that this last 1% covers, under 0.3% of the pore, is far below the test's resolution.
    """
    reference, rng, n = Reference(shape, aspect), np.random.default_rng(0), objects - objects // 100
    seeds, uniform = [], []
    for seed in range(max(1, 200_000 // objects)):
        packing = plg.pack(shape, aspect, objects, seed)
        points, polygons = pore_points(reference, packing, n, objects // 100, rng)
        tree = shapely.STRtree(polygons)
        for found, xy in ((seeds, np.column_stack([packing.x, packing.y])[n:]), (uniform, points)):
            distance = tree.query_nearest(shapely.points(xy), return_distance=True, all_matches=False)[1]
            found.append(np.column_stack([distance, xy, xy * 4096 % 1]))
    for ours, theirs in zip(np.concatenate(seeds).T, np.concatenate(uniform).T, strict=True):
        assert stats.ks_2samp(ours, theirs).pvalue > LEAST_P


@pytest.mark.parametrize(
    ("shape", "aspect"),
    [
        ("disk", 1),
        ("rectangle", 1),
        ("six_spoke", 2),
        ("ellipse", 3),
        (DART, 1),
        (leaf(60), 2),
        (FRAME, 1),
        (SPIRAL, 1),
        ("a mixture", 1),
    ],
    ids=lambda value: str(value)[:9],
)
@pytest.mark.parametrize("orientation", ["random", "aligned"])
def test_every_point_of_the_pore_can_be_drawn(shape, aspect, orientation, monkeypatch):
    """Points just outside objects are the ones that a tile wrongly marked as covered would lose."""
    builders = []
    monkeypatch.setattr(ShortPacker, "suits", lambda *given: False)  # the driver's grid can be looked at
    monkeypatch.setattr(
        setting, "GridBuilder", lambda *given, make=setting.GridBuilder: builders.append(make(*given)) or builders[-1]
    )
    if isinstance(shape, str) and shape == "a mixture":
        given, reference = mixture_and_reference(EVERY_KIND)
    else:
        given, reference = outline_of(shape) if isinstance(shape, Hollow) else shape, Reference(shape, aspect)
    packing = plg.pack(given, aspect, 3000, orientation=orientation)
    grid = builders[-1].grid
    is_open = np.zeros((grid.side, 8, grid.side, 8), bool)
    bits = grid.cells["open_tiles"][:, None] >> np.arange(64) & 1
    is_open[grid.cells["j"], :, grid.cells["i"], :] = bits.reshape(-1, 8, 8)
    is_open = is_open.reshape(8 * grid.side, -1)
    assert not is_open.all()

    # No object overlaps another, so each one's own boundary borders the pore.
    for species, figure in enumerate(reference.species):
        shares = np.linspace(0, 1, 1 if figure.curved else 400 // len(figure.ring), endpoint=False)[:, None, None]
        boundary = np.vstack([(ring[:-1] + shares * np.diff(ring, axis=0)).reshape(-1, 2) for ring in figure.rings])
        points = placed(boundary, packing.x, packing.y, packing.theta, packing.r)[packing.species == species].reshape(
            -1, 2
        )
        column, row = (np.floor(points * len(is_open)).astype(int) % len(is_open)).T
        assert is_open[row, column].all()


@pytest.mark.parametrize(("shape", "span"), [("cross", np.pi), ("polygon_3", 2 * np.pi)])
def test_angles_are_uniform(shape, span):
    theta = plg.pack(shape, 2, 50_000).theta
    assert theta.min() >= 0 and theta.max() < span
    assert stats.kstest(theta / span, "uniform").pvalue > LEAST_P
