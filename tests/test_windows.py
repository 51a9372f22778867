"""A plot is a window in a larger stand."""

import itertools
import json

import numpy as np
import pytest
import shapely
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.engine.windows.driver import BELT_SPACINGS, WindowPacker
from ensemble_plg.model import Model
from ensemble_plg.shapes import make_case

from .audit import REGIONS, Combination, Judged, _sites, _unit_of, combination
from .helpers import ROOT, assert_same_members

PLOT = shapely.box(100, 200, 140, 230) - shapely.box(110, 208, 122, 220)
POINTS = np.random.default_rng(0).uniform([100, 200], [140, 230], (90, 2))
POINTS = POINTS[shapely.contains_xy(PLOT, *POINTS.T)]
STEMS = {"x": POINTS[:, 0], "y": POINTS[:, 1], "tag": [f"{k:03d}" for k in range(len(POINTS))]}
QUIET = {"jobs": 1, "progress": False}
REQUEST = {"sites": STEMS, "window": PLOT, "growth_spread": 0.3}


def lilypond(points, speeds, largest=np.inf):
    """By the order of events, over all pairs."""
    distances = np.linalg.norm(points - points[:, None], axis=-1) + np.diag(np.full(len(points), np.inf))
    r = np.full(len(points), np.nan)
    while np.isnan(r).any():
        growing = np.flatnonzero(np.isnan(r))
        own, apart = speeds[growing, None], distances[growing]
        times = np.minimum(
            np.where(np.isnan(r), apart / (own + speeds), (apart - r) / own).min(axis=1), largest / own[:, 0]
        )
        stop = growing[times <= times.min() * (1 + 1e-13)]
        r[stop] = speeds[stop] * times.min()
    return r


def whole(packing, name):
    return np.concatenate([getattr(packing, name), getattr(packing.surroundings, name)])


@pytest.mark.parametrize("largest", [np.inf, 2.5])
def test_the_stems_grow_with_their_surroundings_as_in_an_endless_stand(largest):
    packing = plg.pack("disk", seed=3, largest_size=largest if largest < np.inf else None, **REQUEST)
    expected = lilypond(whole(packing, "centres"), whole(packing, "speed"), largest)[: len(packing)]
    assert np.allclose(packing.r, expected, rtol=1e-9) and packing.r.max() <= largest
    assert np.array_equal(packing.centres, POINTS) and packing.phi[-1] == pytest.approx(
        1 - packing.areas.sum() / PLOT.area
    )
    assert not shapely.contains_xy(PLOT, *packing.surroundings.centres.T).any()
    assert packing.surroundings.surroundings is None and plg.pack("disk", objects=10).surroundings is None


def test_a_stem_that_the_surroundings_stop_says_so():
    packing = plg.pack("disk", **REQUEST)
    others = packing.surroundings
    gaps = np.linalg.norm(packing.centres[:, None] - others.centres, axis=-1) - packing.r[:, None] - others.r
    by = packing.stopped_by
    assert (by == -3).any() and set(by[by < 0]) == {-3} and (gaps.min(axis=1)[by == -3] < 1e-9).all()
    inner = np.flatnonzero(by >= 0)
    assert np.allclose(
        np.hypot(*(packing.centres[inner] - packing.centres[by[inner]]).T), packing.r[inner] + packing.r[by[inner]]
    )
    far = np.array([[120.0, 215], [500, 215]])
    assert np.allclose(
        packing.distance(far), (np.linalg.norm(far[:, None] - packing.centres, axis=-1) - packing.r).min(axis=1)
    )


def test_the_surroundings_have_the_density_and_the_species_of_the_stems():
    sites = STEMS | {"species": np.where(np.arange(len(POINTS)) % 4, "disk", "square")}
    around = [
        plg.pack(plg.Mixture(["disk", "square"]), sites=sites, window=PLOT, seed=k).surroundings for k in range(60)
    ]
    for part in (shapely.box(110, 208, 122, 220), PLOT.envelope.buffer(8) - PLOT.envelope):
        counts = [shapely.contains_xy(part, *each.centres.T).sum() for each in around]
        expected = len(POINTS) * part.area / PLOT.area
        assert abs(np.mean(counts) - expected) < 4 * np.sqrt(expected / 60) and 0.5 < np.var(counts) / expected < 1.7
    species, share = np.concatenate([each.species for each in around]), np.mean(sites["species"] == "square")
    assert abs(species.mean() - share) < 4 * np.sqrt(share / len(species))


def test_uniform_stems_cover_what_the_lilypond_does():
    rng, square = np.random.default_rng(1), plg.read_region("square")
    cover = [1 - plg.pack("disk", sites=rng.random((100, 2)), window=square, seed=k).phi[-1] for k in range(600)]
    assert abs(np.mean(cover) - 0.349) < 4 * np.std(cover) / np.sqrt(600)


@pytest.mark.parametrize("seeds", [150, pytest.param(6000, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("shape", "aspect", "options"),
    [
        ("disk", 1, {}),
        ("disk", 1, {"growth_spread": 2}),
        ("rectangle", 100, {}),
        ("rectangle", 10, {"orientation": "aligned"}),
    ],
)
def test_a_belt_of_twice_the_width_changes_nothing(shape, aspect, options, seeds):
    model = Model(sites=plg.read_sites(POINTS), window=plg.read_region(PLOT), **options)
    packers = [WindowPacker(make_case(shape, aspect), model, width * BELT_SPACINGS) for width in (1, 2)]
    radii = [
        np.array([each.whole_stand(k + seeds * n)["r"][: len(POINTS)] for k in range(seeds)])
        for n, each in enumerate(packers)
    ]
    at_the_edge = shapely.distance(PLOT.boundary, shapely.points(POINTS)) < 2
    for measure in (
        lambda r: (r**2).sum(axis=1),
        lambda r: np.log(r[:, at_the_edge]).mean(axis=1),
        lambda r: r.max(axis=1),
    ):
        narrow, wide = map(measure, radii)
        assert abs(narrow.mean() - wide.mean()) < 4 * np.sqrt((narrow.var() + wide.var()) / seeds)


@pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")
@pytest.mark.parametrize("numbers", [range(400), pytest.param(range(400, 8000), marks=pytest.mark.slow)], ids=str)
def test_shapely_finds_no_fault_in_any_combination(numbers):
    """The audit's regions serve as walls about a window, and the whole stand is judged within them."""
    judged = 0
    for drawn in (each for each in map(combination, numbers) if "sites" in each.options and each.region in REGIONS):
        ground, rng = REGIONS[drawn.region], np.random.default_rng(drawn.seed)
        left, bottom, right, top = ground.bounds
        window = shapely.box(left - 1, bottom - 1, (left + 3 * right) / 4, (bottom + 3 * top) / 4)
        points = np.array(_sites(drawn.region, 8, rng.choice(["lattice", "random", "staggered"]), rng))
        if len(points := points[shapely.intersects_xy(window, *points.T)]) < 2:
            continue
        options = {name: each for name, each in drawn.options.items() if name != "seed_rate"} | {"sites": points}
        packing = plg.pack(*drawn.shape_and_aspect(), seed=drawn.seed, region=ground, window=window, **options)
        arrays = {name: whole(packing, name) for name in ("x", "y", "theta", "r", "phi", "born", "speed")}
        stand = plg.Packing(packing.case, packing.model, 0, **arrays, drawn_species=whole(packing, "parts"))
        as_one = Combination(*drawn._replace(objects=len(stand), options=options | {"sites": stand.centres}))
        faults, _, _, at_a_wall = (judge := Judged(as_one, stand)).faults()
        near = np.flatnonzero(shapely.distance(window, shapely.points(stand.centres)) < 0.1 * _unit_of(drawn.region))
        alone = [fault for fault in faults if "no reason" in fault]  # the belt ends at a wall of its own
        assert faults == alone and not (alone and set(json.loads(alone[0].split("]")[0] + "]")) & set(near)), drawn
        assert set(np.flatnonzero(packing.stopped_by == -2)) <= set(at_a_wall) and judge.packing is stand
        judged += 1
    assert judged > 10


def test_the_unit_the_origin_and_the_projection_change_nothing():
    usual = plg.pack("disk", largest_size=3, **REQUEST)
    far = shapely.transform(PLOT, lambda points: 100 * points + 5e6)
    moved = plg.pack("disk", sites=100 * POINTS + 5e6, window=far, largest_size=300, growth_spread=0.3)
    assert np.allclose(moved.r, 100 * usual.r, rtol=1e-7)
    in_degrees = plg.read_region(shapely.transform(PLOT, lambda points: points * 1e-5 + [20, 0]), coordinates="degrees")
    packing = plg.pack("disk", sites=POINTS * 1e-5 + [20, 0], window=in_degrees)
    flat = in_degrees.flat(whole(packing, "centres"))
    assert np.allclose(packing.r, lilypond(flat, np.ones(len(flat)))[: len(packing)], rtol=1e-6)


def test_a_true_circle_is_a_window_or_a_wall():
    stems = [(0.0, 0.0), (0.6, 0.8), (0.3, -0.2), (-0.5, 0.1)]
    assert (np.hypot(*plg.pack("disk", sites=stems, window="disk").surroundings.centres.T) > 1).all()
    packing = plg.pack("disk", sites=stems[2:], window=shapely.box(-1, -0.5, 0.5, 0.5), region="disk")
    assert (np.hypot(*whole(packing, "centres").T) + whole(packing, "r") < 1 + 1e-12).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seed_rate": 5}, "seed_rate: later nuclei"),
        ({"objects": 500}, "objects: later nuclei"),
        ({"porosity": 0.01}, "porosity: the sites leave"),
        ({"sites": None, "growth_spread": 0}, "window: is the area"),
        ({"window": "nowhere.wkt"}, "window: nowhere.wkt is no file"),
        ({"window": shapely.box(0, 0, 1, 1)}, "same coordinates"),
        ({"region": shapely.box(100, 200, 120, 230)}, "on a wall or outside the region "),
        ({"sites": [(0, 0), (1, 1), (2, 2)], "window": "hull"}, "on one line"),
    ],
)
def test_what_cannot_be_is_refused_by_name(options, words):
    with pytest.raises(plg.InputError, match=words):
        plg.pack("disk", **REQUEST | options)


def test_the_hull_is_a_window_with_a_note():
    with pytest.warns(plg.EnsembleWarning, match="hull of the sites is smaller"):
        packing = plg.pack("disk", sites=POINTS, window="hull")
    assert packing.window.area == pytest.approx(shapely.MultiPoint(POINTS).convex_hull.area)


def test_a_run_resumes_merges_and_gives_its_packings_back(here):
    request = REQUEST | QUIET | {"measure": ["degrees", "pore_sizes"], "keep_objects": 1}
    fresh = plg.simulate("disk", seeds=4, **request)
    plg.simulate("disk", seeds=2, output="a.nc", **request)
    plg.simulate("disk", seeds=2, first_seed=2, output="b.nc", **request | {"keep_objects": 0})
    assert_same_members(plg.merge(["a.nc", "b.nc"]), fresh)
    assert_same_members(
        plg.simulate("disk", seeds=4, output="a.nc", **request | {"window": "window", "sites": "sites"}), fresh
    )
    assert fresh.attrs["format_version"] == 5 and "beyond the window." in plg.format_table(fresh)
    for seed in (0, 3):
        again, packing = plg.packing_from(plg.load("a.nc"), seed=seed), plg.pack("disk", seed=seed, **REQUEST)
        assert (
            np.array_equal(whole(again, "r"), whole(packing, "r")) and list(again.to_dataframe()["tag"]) == STEMS["tag"]
        )
    with pytest.raises(plg.InputError, match="window is"):
        plg.simulate("disk", output="a.nc", **request | {"window": PLOT.envelope})


def test_windows_are_swept_and_set_beside_walls(here):
    windows = [PLOT, PLOT.envelope]
    ds = plg.simulate("disk", seeds=2, sites=POINTS, sweep={"window": windows}, output="sweep", **QUIET)
    for k, window in enumerate(windows):
        assert np.array_equal(
            plg.packing_from(ds.isel(window=k), seed=1).r, plg.pack("disk", seed=1, sites=POINTS, window=window).r
        )
    for name in ("window", "region"):
        plg.simulate("disk", seeds=2, sites=POINTS, output=f"{name}.nc", **{name: PLOT}, **QUIET)
    both = plg.load(["window.nc", "region.nc"])
    assert [plg.packing_from(both.isel(run=k)).window is None for k in (0, 1)] == [False, True]


def over_windows(packing):
    return xr.DataArray([packing.r[:5].mean(), packing.r.mean()], {"window": [5, 50]})


@pytest.mark.parametrize("measure", [{"window": lambda packing: packing.r.max()}, {"mean": over_windows}])
def test_a_measure_may_be_called_window_where_there_is_none(here, measure):
    (name,) = measure
    for objects, seeds in itertools.product((50, 60), (2, 3)):
        ds = plg.simulate("disk", seeds=seeds, objects=objects, measure=measure, output=f"{objects}.nc", **QUIET)
    both, swept = (
        plg.load(["50.nc", "60.nc"]),
        plg.simulate("disk", 1, 3, 60, measure=measure, sweep={"initial": [4, 1]}, **QUIET),
    )
    expected = plg.average(ds, name)["value"].values
    assert np.allclose(plg.average(both, name)["value"].isel(run=1), expected)
    assert np.allclose(plg.average(swept[name])["value"].sel(initial=4), expected)
    assert main(["plot", "60.nc"]) == 0
    with pytest.raises(plg.InputError, match="window"):
        plg.simulate("disk", seeds=2, measure=measure, **REQUEST, **QUIET)


@pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")
def test_the_file_of_format_5_and_its_journal_open_whole(here):
    ds = plg.load(path := ROOT / "tests" / "data" / "format_5.nc")
    xr.testing.assert_identical(ds, xr.load_dataset(path))
    xr.testing.assert_equal(plg.load(path.with_stem("format_5_unfinished")), ds)
    plg.merge([path], "copy.nc")
    request = {"seeds": 3, "keep_objects": 1, "region": PLOT.envelope.buffer(3, join_style="mitre"), **REQUEST, **QUIET}
    xr.testing.assert_equal(plg.simulate("disk", output="copy.nc", **request), plg.simulate("disk", **request))
    assert list(plg.packing_from(ds, seed=1).to_dataframe()["tag"]) == STEMS["tag"]


@pytest.mark.parametrize(
    "job",
    [
        lambda sites, window: plg.pack("disk", sites=sites, window=window),
        lambda sites, window: plg.simulate("disk", seeds=2, sites=sites, window=window, **QUIET),
        lambda sites, window: plg.observed_packing(sites, window=window),
    ],
    ids=["pack", "simulate", "survey"],
)
def test_a_window_that_is_mostly_empty_gets_a_note(job, recwarn):
    grid = np.mgrid[0:11:2, 0:11:2].reshape(2, -1).T
    quadrat = plg.read_sites(grid, radius=np.ones(len(grid)))
    job(quadrat, shapely.box(-1, -1, 11, 11))
    assert not any("span only" in str(each.message) for each in recwarn)
    with pytest.warns(UserWarning, match="span only 25% of the window"):
        job(quadrat, shapely.box(0, 0, 20, 20))


@pytest.mark.parametrize("sides", [(50, 40), (100, 20)])
def test_a_picture_holds_its_title_and_its_legend(sides):
    points = np.random.default_rng(0).uniform(0, sides, (40, 2))
    packing = plg.pack(plg.Mixture({"oak": "disk", "ash": "disk"}), sites=points, window=shapely.box(0, 0, *sides))
    figure = plg.draw(packing).figure
    figure.draw_without_rendering()
    assert 0 < figure.get_tightbbox().y0 < figure.get_tightbbox().y1 < figure.get_figheight()
