"""Largest sizes, species with traits, and sites."""

import warnings

import numpy as np
import pytest
import shapely
import xarray as xr
from matplotlib.offsetbox import AnchoredOffsetbox
from matplotlib.text import Text
from scipy import stats
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

import ensemble_plg as plg
from ensemble_plg.cli import main

from .helpers import assert_same_members
from .plots.test_plots import rendered
from .reference import DART, leaf

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

PLOT = shapely.box(1000, 500, 1040, 530).difference(shapely.box(1010, 510, 1016, 514))
STEMS = [(1000.5 + 2.6 * i + 0.1 * j, 501 + 3.5 * j) for i in range(15) for j in (0, 1, 5, 6, 7)]


def assert_agrees(values, mean, error):
    assert abs(np.mean(values) - mean) < 4 * np.hypot(stats.sem(np.ravel(values)), error)


def two(shape, shares=None, speeds=None, largest_sizes=None):
    return plg.Mixture([shape, shape], shares, speeds=speeds, largest_sizes=largest_sizes)


@pytest.mark.parametrize(
    ("shape", "aspect", "largest", "expected"),
    [
        ("disk", 1, 0.02, [(0.49134, 20e-5), (0.23629, 6e-5)]),
        ("rectangle", 5, 0.04, [(0.63352, 17e-5), (0.44338, 9e-5)]),
    ],
)
def test_known_answers_with_a_largest_size(shape, aspect, largest, expected):
    ds = plg.simulate(shape, aspect, 200, 10_000, jobs=1, largest_size=largest)
    for n, (mean, error) in zip([1000, 10_000], expected, strict=True):
        assert_agrees(ds["phi"].sel(n=n), mean, error)


@pytest.mark.parametrize(
    ("mixture", "phi", "cover"),
    [
        (two("disk", speeds=[1, 3]), (0.37629, 61e-5), (0.3555, 14e-4)),
        (two("disk", speeds=[1, 3], largest_sizes=[None, 0.015]), (0.50830, 59e-5), (0.6217, 11e-4)),
        (two(("rectangle", 3), [1, 3], [2, 1], [0.03, 0.02]), (0.69326, 30e-5), (0.3655, 12e-4)),
    ],
    ids=str,
)
def test_known_answers_with_traits(mixture, phi, cover):
    ds = plg.simulate(mixture, seeds=300, objects=1000, jobs=1, initial=0, seed_rate=1e4, measure="cover")
    assert_agrees(ds["phi"].sel(n=1000), *phi)
    assert_agrees(ds["cover"].sel(species=0), *cover)


def test_disks_on_sites_are_the_lilypond():
    covers = []
    for seed in range(20):
        sites = np.random.default_rng(seed).random((10_000, 2))
        packing = plg.pack("disk", sites=sites)
        gaps, others = (each[:, 1:] for each in KDTree(sites, boxsize=1).query(sites, 25))
        assert abs(np.maximum(gaps / 2, gaps - packing.r[others]).min(axis=1) - packing.r).max() < 1e-15
        assert np.array_equal(packing.centres, sites)
        covers.append(1 - packing.phi[-1])
    assert_agrees(covers, 0.34829, 19e-5)


@pytest.mark.parametrize("spread", [0, 1])
def test_on_a_line_they_leave_1_over_e(spread):
    uncovered, sizes = [], []
    for seed in range(30):
        x = np.random.default_rng(seed).random(5000)
        packing = plg.pack("disk", seed=seed, sites=np.column_stack([x, np.full(5000, 0.5)]), growth_spread=spread)
        uncovered.append(1 - 2 * packing.r.sum())
        links = coo_array((np.ones(5000), (np.arange(5000), packing.stopped_by)), shape=(5000, 5000))
        counts = np.bincount(csgraph.connected_components(links)[1])
        sizes.append([np.mean(counts == k) for k in (2, 3, 4)])
    assert_agrees(uncovered, 1 / np.e, 0)
    for shares, expected in zip(np.transpose(sizes), [1 / 2, 2 / 6, 3 / 24], strict=True):
        assert_agrees(shares, expected, 0)


@pytest.mark.parametrize("rate", [None, 300])
def test_a_longer_run_on_sites_starts_with_the_shorter(rate):
    options = {"region": PLOT, "sites": STEMS, "seed_rate": rate, "growth_spread": 0.5}
    longer = plg.pack("cross", 2, 40_000, **options)
    for objects in (10, None, 1000):
        shorter = plg.pack("cross", 2, objects, **options)
        for name in ("x", "theta", "r", "phi", "born", "speed"):
            assert np.array_equal(getattr(shorter, name), getattr(longer, name)[: objects or len(STEMS)])
    member = plg.simulate("cross", 2, 1, 40_000, jobs=1, **options).squeeze()
    assert np.array_equal(member["phi"], longer.phi[member["n"] - 1])


def test_many_sites_give_the_member_that_pack_gives():
    options = {"sites": plg.read_sites(np.random.default_rng(0).random((50_000, 2))), "seed_rate": 1e5}
    member = plg.simulate("disk", seeds=1, objects=90_000, jobs=1, **options).squeeze()
    assert np.array_equal(member["phi"], plg.pack("disk", 1, 90_000, **options).phi[member["n"] - 1])


@pytest.fixture(scope="module")
def community():
    oaks = plg.Mixture([plg.Outline(leaf(30), "oak_1"), (plg.Outline(DART, "oak_2"), 2)], [1, 3], name="oak")
    return plg.Mixture([oaks, "disk"], [3, 1], "wood", speeds=[1, 2], largest_sizes=[1.1, None])


@pytest.fixture(scope="module")
def stems():
    return plg.Sites.named("stems", np.array(STEMS), ["oak", "disk", "", "", ""] * 15)


def test_a_species_of_several_outlines(community, stems):
    packings = [plg.pack(community, 1, 2000, seed, region=PLOT, sites=stems) for seed in range(10)]
    species, parts = (np.array([getattr(each, name) for each in packings]) for name in ("species", "parts"))
    assert (species[:, 0:75:5] == 0).all() and (species[:, 1:75:5] == 1).all()
    assert stats.binomtest(int(species[:, 2:75:5].sum()), 150, 0.25).pvalue > 1e-3
    assert stats.binomtest(int(parts[:, 0:75:5].sum()), 150, 0.75).pvalue > 1e-3
    assert stats.chisquare(np.bincount(parts[:, 75:].ravel()), np.array([3, 9, 4]) / 16 * 19_250).pvalue > 1e-3
    packing = packings[0]
    assert (
        packing.r[packing.species == 0].max() == pytest.approx(1.1, rel=1e-15)
        and packing.r[packing.species == 0].max() <= 1.1
    )
    assert packing.speed[1] == 2 * packing.speed[0]
    table = packing.to_dataframe()
    assert set(zip(table["species_name"], table["outline"], strict=True)) == {
        ("oak", "oak_1"),
        ("oak", "oak_2 (aspect 2)"),
        ("disk", "disk"),
    }
    np.testing.assert_allclose(
        shapely.area(packing.polygons(packing.species == 0)), packing.areas[packing.species == 0], rtol=1e-6
    )
    assert [text.get_text() for text in plg.draw(packing).get_legend().get_texts()] == ["oak", "disk"]

    ds = plg.simulate(community, seeds=1, objects=2000, jobs=1, region=PLOT, sites=stems, measure="cover").squeeze()
    for name, rows in {"cover": table, "ground_share": table[-200:]}.items():
        np.testing.assert_allclose(ds[name], rows.groupby("species")["area"].sum() / rows["area"].sum())


def test_all_of_it_is_stored_resumed_merged_and_swept(here, community, stems):
    options = {"region": PLOT, "sites": stems, "largest_size": 2, "jobs": 1, "keep_objects": 1, "measure": "cover"}
    shapes = [community, plg.Mixture(["disk", "star", plg.Mixture(["square"], name="oak")], name="three")]
    whole = plg.simulate(shapes, seeds=4, **options)
    assert whole.attrs["format_version"] == 4 and whole.attrs["objects"] == len(STEMS)
    plg.simulate(shapes, seeds=2, output="a.nc", **options)
    plg.simulate(shapes, seeds=[3], output="b.nc", **options | {"keep_objects": 0})
    plg.simulate(["wood", "three"], seeds=3, output="a.nc", **options | {"sites": "stems", "region": "region"})
    assert_same_members(plg.merge(["a.nc", "b.nc"]), whole)

    expected = plg.pack(community, seed=0, region=PLOT, sites=stems, largest_size=2).to_dataframe(contacts=True)
    for ds in (plg.load("a.nc"), plg.load("a.nc").drop_dims("kept_seed")):
        found = plg.packing_from(ds, "wood").to_dataframe(contacts=True)
        assert found.drop(columns="phi").equals(expected.drop(columns="phi"))
    with pytest.raises(plg.InputError, match="largest_size is 2.0 there and 3.0 in this run"):
        plg.simulate(shapes, seeds=3, output="a.nc", **options | {"largest_size": 3})
    with pytest.raises(plg.InputError, match="sites is stems #.* there and sites #"):
        plg.simulate(shapes, seeds=3, output="a.nc", **options | {"sites": STEMS})

    del options["largest_size"], options["sites"]
    swept = plg.simulate(
        shapes,
        seeds=4,
        objects=len(STEMS),
        sweep={"largest_size": [2, None], "sites": [stems, STEMS]},
        output="sweep",
        **options,
    )
    assert swept["largest_size"].values.tolist() == [2, np.inf]
    point = swept.sel(largest_size=2, sites="stems", drop=True)
    xr.testing.assert_equal(plg.average(point, "cover"), plg.average(whole, "cover"))
    assert np.array_equal(plg.packing_from(point, "wood", seed=3).r, plg.packing_from(whole, "wood", seed=3).r)


def test_a_run_without_them_has_no_trace_of_them(small):
    assert not [
        name for name in [*small.variables, *small.attrs] if "site" in name or "largest" in name or "crowd" in name
    ]


def test_members_with_and_without_a_largest_size_are_not_pooled():
    runs = [
        plg.simulate("disk", seeds=[seed], objects=200, initial=0, largest_size=size, jobs=1)
        for seed, size in enumerate([None, 0.1])
    ]
    with pytest.raises(plg.InputError, match="differ in"):
        plg.mean_phi(xr.concat(runs, "seed", data_vars="all"))


@pytest.mark.parametrize("shape", ["sphere", "ellipse"])
@pytest.mark.parametrize("orientation", ["random", "rotating"])
def test_no_object_passes_the_largest_size(shape, orientation):
    packing = plg.pack(
        shape,
        1 + (shape == "ellipse"),
        500,
        largest_size=0.04,
        orientation="random" if shape == "sphere" else orientation,
    )
    assert packing.r.max() == 0.04 and np.array_equal(packing.stopped_by == -1, packing.r == 0.04)


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda: plg.pack("disk", sites=[(0.5, 0.5), (2, 0), (0, -1)]), "2 of the 3 lie outside the unit box"),
        (
            lambda: plg.pack("disk", region=PLOT, sites=[(1001, 501), (1012, 512), (1000, 510)]),
            "2 of the 3 lie on a wall or outside",
        ),
        (lambda: plg.pack("disk", sites=[(0, 0.5), (1, 0.5), (0.3, 0.3)]), "1 of the 3 repeat an earlier one"),
        (lambda: plg.pack("sphere", sites=[(0.5, 0.5)]), "sites: .*for the plane only"),
        (lambda: plg.pack("square", sites=[(0.5, 0.5)], orientation="rotating"), "sites: the rotating rule"),
        (lambda: plg.pack("disk", sites=[(0.5, 0.5)], initial=2), "take the place of the starting objects"),
        (lambda: plg.pack("disk", largest_size=0), "largest_size: must be above 0"),
        (lambda: plg.pack("disk", largest_size=0.1, initial=4), "above the largest size"),
        (lambda: plg.pack(two("disk", speeds=[1, 2])), "speeds: .* need a seed rate or sites"),
        (lambda: two("disk", speeds=[1, -2]), "speeds: must be above 0"),
        (lambda: two("disk", largest_sizes=[1]), "largest_sizes: needs one for each shape"),
        (lambda: plg.Mixture([two("disk", speeds=[1, 2]), "star"]), "can have no traits"),
        (
            lambda: plg.pack(two("disk"), sites=plg.Sites.named("s", np.array([(0.5, 0.5)]), ["elm"])),
            "species of 1 site is not in",
        ),
        (
            lambda: plg.pack(
                "disk",
                region=plg.Region("r", plg.Region.square().rings, system="EPSG:32622"),
                sites=plg.Sites("s", np.array([(0.5, 0.5)]), system="EPSG:4326"),
            ),
            "all 1 are in EPSG:4326, and the region is in EPSG:32622",
        ),
    ],
)
def test_what_does_not_combine_is_refused(ask, cause):
    with pytest.raises(plg.InputError, match=cause):
        ask()


@pytest.mark.parametrize(
    "options", [{"largest_size": 0.05}, {"sites": np.random.default_rng(0).random((100, 2))}], ids=["largest", "sites"]
)
def test_a_limit_is_given_only_once_the_start_is_forgotten(options):
    ds = plg.simulate("disk", seeds=20, objects=200_000, jobs=1, **options).squeeze()
    early, late = plg.exponents(ds.sel(n=slice(20_000)), "limit"), plg.exponents(ds, "limit")
    assert not early["trusted"] and early["alpha_err"].isnull() and early["objects_needed"] >= 50_000
    assert late["trusted"] and abs(late["alpha"] - 2.5653142) < 4 * late["alpha_err"]


def test_a_short_plot_gives_its_measures_and_curves_without_a_doubt(here, capsys):
    words = "run --mix disk square --region square --largest-size 0.05 --seed-rate 1e3"
    words += " --objects 397 --seeds 5 -j 1 --measure cover degrees"
    with warnings.catch_warnings(action="always"):
        assert (
            main(words.split()) == main("plot ensemble.nc".split()) == main("table ensemble.nc --species".split()) == 0
        )
        ds = plg.load("ensemble.nc")
        texts = [text.get_text() for plot in (plg.plot_phi, plg.plot_sizes) for text in plot(ds).figure.findobj(Text)]
        assert plg.bootstrap(ds, lambda sample: sample["cover"].mean("seed"), 5)["trusted"].all()
    printed = "".join(capsys.readouterr())
    assert "cover" in printed.split("Saved")[0] and "need" not in "".join(texts)
    assert {"measure_cover.png", "phi.png", "sizes.png"} <= {path.name for path in (here / "figures").iterdir()}
    assert main("table ensemble.nc".split()) == 0 and "it needs about 60,000 objects" in capsys.readouterr().out


def test_a_run_too_short_for_any_fit_points_to_its_measures(here, capsys):
    assert main("run --shapes disk --objects 30 --seeds 3 -j 1 --measure cover --sweep initial=0,4 -o few".split()) == 0
    assert main("table few".split()) == 2 and "table of cover, give one as --measure" in capsys.readouterr().err
    assert main("export few -o a.csv".split()) == 2 and "such as few/initial=0.nc" in capsys.readouterr().err


@pytest.mark.parametrize(("objects", "has_it"), [(None, False), (300, True)])
def test_the_figure_of_insertion_is_for_seeds_that_fall(here, objects, has_it):
    plg.simulate("cross", 2, 3, objects, jobs=1, region=PLOT, sites=STEMS, output="a.nc")
    assert main("plot a.nc".split()) == 0 and (here / "figures/insertion.png").exists() == has_it


def test_sites_may_repeat_across_the_periodic_edge():
    with pytest.raises(plg.InputError, match="1 of the 2 repeat"):
        plg.pack("disk", sites=[(0, 0.5), (1 - 1e-16, 0.5)])


def test_a_porosity_that_the_sites_reach_leaves_some_out():
    lattice = (np.indices((10, 10)).reshape(2, -1).T + 0.5) / 10
    with pytest.warns(plg.EnsembleWarning, match="all 100 sites grow, but only the first 80 are counted"):
        assert len(plg.pack("square", sites=lattice, orientation="aligned", porosity=0.205)) == 80


def test_sites_that_are_too_crowded_are_named():
    with pytest.raises(plg.RunError, match="sites crowd into too small a part"):
        plg.pack("disk", sites=0.3 + np.indices((150, 150)).reshape(2, -1).T / 150_000)


def test_a_measure_is_drawn_only_as_far_as_it_has_values():
    ds = plg.simulate("disk", seeds=5, objects=200, jobs=1, measure="degrees")
    most = ds["degree"].where(ds["degrees"].sum("seed") > 0).max()
    assert most < plg.plot_measure(ds, "degrees").get_xlim()[1] < 2 * most


def test_a_picture_sets_obstacles_apart_from_gaps_and_has_a_scale():
    region = plg.read_region(PLOT)
    ax = plg.draw(
        plg.pack(
            "disk", region=plg.Region("plot", region.rings, system="EPSG:32622"), sites=[(1030, 520)], largest_size=1
        )
    )
    pixels = rendered(ax)[::-1, :, :3]

    def lightness_at(x, y):
        column, row = ax.transData.transform((x, y)).astype(int)
        return pixels[row - 5 : row + 5, column - 5 : column + 5].mean()

    assert lightness_at(1013, 512) < 215 and lightness_at(1005, 505) == 255
    (bar,) = ax.findobj(AnchoredOffsetbox)
    assert bar.txt_label.get_text() == "10 m" and bar.size_bar.get_children()[0].get_width() == pytest.approx(10)
    assert not plg.draw(plg.pack("disk", objects=5, region="square")).findobj(AnchoredOffsetbox)


def test_nothing_is_said_of_the_last_rows_of_a_stem_map_and_none_is_dropped_in_silence(here):
    pair, plot = plg.Mixture(["disk", "square", "star"]), {"region": PLOT, "sites": STEMS, "seeds": 2, "jobs": 1}
    with pytest.raises(plg.TooShortError, match="last rows of the sites; use the measure cover"):
        plg.ground_shares(plg.simulate(pair, output="e.nc", **plot))
    assert main("plot e.nc".split()) == 0 and not (here / "figures" / "ground_shares.png").exists()
    assert plg.ground_shares(plg.simulate(pair, objects=200, **plot))["share"].sum() == pytest.approx(1)
    with pytest.warns(plg.EnsembleWarning, match="all 75 sites grow, but only the first 10"):
        plg.pack("disk", objects=10, region=PLOT, sites=STEMS)
    with pytest.raises(plg.InputError, match="may count from 0 or from 1"):
        plg.pack(pair, sites={"x": [0.2, 0.6], "y": [0.5, 0.5], "species": [1, 2]})


def test_a_slope_that_has_lost_its_obstacles_says_so():
    ds = plg.simulate("disk", seeds=12, objects=6000, region=PLOT, jobs=1)
    with pytest.warns(plg.EnsembleWarning, match="not known: region_corners"):
        plg.exponents(ds["phi"])


@pytest.mark.parametrize("seed_rate", [None, 1e-3])
def test_sites_that_tile_the_ground_leave_no_room_for_more(seed_rate):
    lattice = {"sites": [(x, y) for x in (0.25, 0.75) for y in (0.25, 0.75)], "orientation": "aligned"}
    assert plg.pack("square", **lattice, seed_rate=seed_rate).phi[-1] == pytest.approx(0, abs=1e-14)
    with pytest.raises(plg.InputError, match="the first 4 cover the whole area"):
        plg.pack("square", objects=5, **lattice, seed_rate=seed_rate)
