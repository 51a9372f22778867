"""What is drawn is what the members hold, worked out here from their objects."""

import numpy as np
import pytest
from scipy import stats

import ensemble_plg as plg

SEEDS, OBJECTS = 8, 2000
EDGES = 10 ** (np.arange(-200, 1) / 20)
CENTRES = np.sqrt(EDGES[1:] * EDGES[:-1])


@pytest.fixture(scope="module")
def ds():
    return plg.simulate("disk", seeds=SEEDS, objects=OBJECTS, jobs=1)


@pytest.fixture(scope="module")
def sizes():
    return np.array([plg.pack("disk", objects=OBJECTS, seed=seed).r for seed in range(SEEDS)])


def assert_is_drawn(ax, x, samples, fewest):
    """The first curve is the samples' mean, in a band of one standard error, at so many of these x or more."""
    drawn_x, drawn_y = ax.lines[0].get_xydata()[np.isfinite(ax.lines[0].get_ydata())].T
    places = abs(np.log(drawn_x[:, None] / x)).argmin(axis=1)
    assert len(places) >= fewest
    np.testing.assert_allclose(drawn_x, x[places], rtol=1e-9)
    np.testing.assert_allclose(drawn_y, samples.mean(axis=0)[places], rtol=1e-9)
    corners = np.vstack([path.vertices for path in ax.collections[0].get_paths()])
    widths = [np.ptp(corners[corners[:, 0] == each, 1]) for each in drawn_x]
    np.testing.assert_allclose(widths, 2 * stats.sem(samples)[places], rtol=1e-6, atol=1e-12)


def densities(sizes):
    return np.array([np.histogram(row, EDGES)[0] for row in sizes]) / np.diff(EDGES)


def test_phi(ds, sizes):
    assert_is_drawn(plg.plot_phi(ds), np.arange(1, OBJECTS + 1), 1 - np.cumsum(np.pi * sizes**2, axis=1), 100)


def test_sizes(ds, sizes):
    assert_is_drawn(plg.plot_sizes(ds), CENTRES, densities(sizes), 40)


def test_sizes_that_are_set_apart(ds, sizes):
    two = plg.simulate(["disk", "square"], seeds=SEEDS, objects=OBJECTS, jobs=1)
    together, apart = (plg.plot_sizes(two, apart=each).lines for each in (False, True))
    for factor, plain, shifted in zip([1, 10], together, apart, strict=True):
        np.testing.assert_allclose(shifted.get_ydata(), factor * plain.get_ydata())


def test_insertion(ds, sizes):
    late = OBJECTS // 10
    perimeter, phi = np.cumsum(2 * np.pi * sizes, axis=1), 1 - np.cumsum(np.pi * sizes**2, axis=1)
    step = (perimeter / phi)[:, -late - 1 : -1].mean()
    ax = plg.plot_insertion(ds)
    assert_is_drawn(ax, CENTRES * step, densities(sizes[:, -late:]) / late / step, 25)
    assert ax.lines[1].get_xydata().tolist() == [[0, pytest.approx(1)]]  # a disk's mean half-width
