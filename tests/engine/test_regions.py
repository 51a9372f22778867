"""Packings within walls: exact contact, uniform seeds, known answers, and the bits."""

import hashlib
import pickle

import numpy as np
import pytest
import shapely
from scipy import stats
from shapely import affinity

import ensemble_plg as plg
from ensemble_plg.engine import footprint
from ensemble_plg.engine.instant.turning.trying import TOLERANCE
from ensemble_plg.engine.plane import setting
from ensemble_plg.engine.plane.walls.tables import Walls, unit_in_box
from ensemble_plg.model import STREAM_VERSION, Model
from ensemble_plg.model.summary_axes import R_EDGES, stored_n
from ensemble_plg.shapes import make_case
from ensemble_plg.workers.costs import member_cost, sending_cost
from ensemble_plg.workers.job import Job
from ensemble_plg.workers.members import Task

from ..helpers import ROOT, outline_of, python
from ..reference import DART, FRAME, HOOK, SPIRAL, STAIRS, Hollow, Reference, leaf, winding
from ..reference_timed import final_sizes
from ..reference_walls import Sides, UnitCircle, Walled
from .mixtures import EVERY_KIND, EXTREMES, STAR_SHAPED, mixture_and_reference

LEAST_P = 1e-3
TIMED = {"seed_rate": 1e5, "growth_power": 0.7, "growth_spread": 1}
L_SHAPE = shapely.from_wkt("POLYGON ((0 0, 10 0, 10 4, 5 4, 5 8, 0 8, 0 0), (1 1, 1 3, 3 3, 3 1, 1 1))")
# A part with bays and two holes, an island in one of these, a part that touches it at a point, and one far off.
ISLANDS = affinity.scale(
    shapely.from_wkt(
        "MULTIPOLYGON (((0 0, 9 1, 12 0, 12 5, 7 4.5, 11 6, 10 10, 6 7, 5.8 11, 0 9, 0 0),"
        " (1 2, 1 7, 5 7, 5 2, 1 2), (7 2, 8 3, 9 2, 7 2)), ((2 3, 4 3.5, 3 6, 2 3)),"
        " ((12 5, 16 4, 15 9, 12 5)), ((20 14, 23 14, 23 16, 20 16, 20 14)))"
    ),
    1 / 8,
    1 / 8,
    origin=(0, 0),
)
REGIONS = {
    "square": ("square", Sides(shapely.box(0, 0, 1, 1))),
    "disk": ("disk", UnitCircle()),
    "islands": (ISLANDS, Sides(ISLANDS)),
}

pytestmark = pytest.mark.filterwarnings("ignore:the region. 2 of its parts nearly touch")  # those of ISLANDS


def slow(*values):
    """For a long test, or one that compiles kernels of its own."""
    return pytest.param(*values, marks=pytest.mark.slow)


def ragged(corners):
    rng = np.random.default_rng(0)
    angle = 2 * np.pi * np.arange(corners) / corners
    radius = 1 + 0.3 * np.sin(7 * angle) + 0.05 * np.sin(101 * angle) + rng.uniform(0, 20 / corners, corners)
    return shapely.Polygon(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))


def shape_and_figures(species):
    """One species is packed by its own family, and several as a mixture."""
    if len(species) > 1:
        mixture, reference = mixture_and_reference(species, name="community")
        return (mixture, 1), reference.species
    shape, aspect = species[0]
    return (outline_of(shape) if isinstance(shape, Hollow) else shape, aspect), [Reference(shape, aspect)]


def packing_and_reference(species, region, objects, **options):
    (given, walls), (shape, figures) = REGIONS[region], shape_and_figures(species)
    return plg.pack(*shape, objects, region=given, **options), Walled(figures, walls)


def summaries_of(shape, region, objects, seeds, **options):
    model = Model(region=plg.read_region(region), **options)
    return Task(make_case(*shape), model, objects, tuple(range(seeds)))().summaries


def short(value):
    return (
        "+".join(shape if isinstance(shape, str) else "outline" for shape, _ in value[:2])
        if type(value) is list
        else None
    )


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize(
    ("species", "orientation"),
    [
        ([("disk", 1)], "random"),
        ([("rectangle", 10)], "random"),
        ([("rectangle", 1)], "aligned"),
        ([("cross", 3)], "random"),
        slow([("rectangle", 1000)], "aligned"),
        slow([("ellipse", 3)], "random"),
        slow([("ellipse", 100)], "aligned"),
        slow([("polygon_3", 1)], "aligned"),
        slow([(DART, 1)], "random"),
        slow([(leaf(60), 2)], "random"),
        slow([(HOOK, 1)], "random"),
        slow([(FRAME, 1)], "random"),
        slow([(SPIRAL, 1)], "random"),
        slow([(STAIRS, 1)], "aligned"),
        (EVERY_KIND, "random"),
        slow(EXTREMES, "random"),
    ],
    ids=short,
)
def test_sizes_are_those_of_all_pairs(species, orientation, region):
    """The first objects, which meet walls from afar; and late ones, in small cells, that lie nearest to a wall."""
    packing, reference = packing_and_reference(species, region, 3000, orientation=orientation)
    if region == "disk":
        to_wall = 1 - np.hypot(packing.x, packing.y)
    else:
        to_wall = shapely.distance(reference.walls.polygon.boundary, shapely.points(packing.centres))
    chosen = [*range(15), *range(15, 3000, 300), *np.argsort(to_wall / packing.r)[:150:10]]
    slenderest = max(aspect for _, aspect in species)
    sizes = [reference.size(packing, n) for n in chosen]
    assert packing.r[chosen] == pytest.approx(sizes, rel=0, abs=1e-13 * slenderest)


@pytest.mark.parametrize(
    ("shape", "region", "objects", "options"),
    [
        (("rectangle", 5), ISLANDS, 3000, {}),
        (("rectangle", 1), winding(6, 600).boundary.buffer(0.05, quad_segs=1), 2000, {}),
        (("cross", 4), ragged(5000), 2000, {}),
        (("rectangle", 1), shapely.box(0, 0, 1, 1) | shapely.box(1200, 1200, 1201, 1201), 2000, {}),
        (("rectangle", 3), shapely.LineString([(0, 0), (3, 4)]).buffer(2e-6, cap_style="flat"), 2000, {}),
        slow(("rectangle", 10), ragged(200_000), 20_000, {}),
        slow(("rectangle", 10), ISLANDS, 100_000, {}),
        slow(("rectangle", 4), ISLANDS, 5000, {"orientation": "rotating"}),
        slow(("cross", 4), ISLANDS, 20_000, {"seed_rate": 1e3, "growth_spread": 0.5}),
    ],
    ids=["islands", "winding", "ragged", "far apart", "thread", "very ragged", "long", "rotating", "timed"],
)
def test_shapely_finds_each_object_inside_and_in_touch(shape, region, objects, options):
    packing = plg.pack(*shape, objects, region=region, **options)
    polygons, rounding = packing.polygons(), 1e-13 * max(region.bounds)
    shrunk = shapely.buffer(polygons, -rounding, join_style="mitre")
    shapely.prepare(region)
    assert shapely.covers(region, shrunk).all()
    first, second = shapely.STRtree(shrunk).query(shrunk, "intersects")
    assert np.array_equal(first, second)

    walls = region.boundary
    shapely.prepare(walls)
    at_a_wall = shapely.dwithin(walls, polygons, rounding)
    first, second = shapely.STRtree(polygons).query(polygons, "dwithin", rounding)
    in_touch = at_a_wall | np.isin(np.arange(objects), first[first != second])
    if "seed_rate" in options:  # the last may have met one that was born after them
        in_touch = in_touch[: objects // 2]
    assert in_touch.all() and at_a_wall.sum() > 100
    assert packing.phi[-1] == pytest.approx(1 - shapely.area(polygons).sum() / region.area, rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("species", [[("rectangle", 6)], [("disk", 1), ("star", 1), ("polygon_3", 1.5)]], ids=short)
def test_no_angle_beats_the_rotating_rule(species, region):
    packing, reference = packing_and_reference(species, region, 200, orientation="rotating")
    for n in (0, 1, 2, 3, 10, 30, 100, 199):
        assert packing.r[n] == pytest.approx(reference.size(packing, n), rel=0, abs=1e-12)
        rivals = [reference.size(packing, n, theta) for theta in np.linspace(0, 2 * np.pi, 23)]
        assert max(rivals) <= packing.r[n] * (1 + TOLERANCE)


@pytest.mark.slow
@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize(
    ("species", "objects", "options"),
    [
        ([("disk", 1)], 150, {"seed_rate": 1e3}),
        ([("rectangle", 5)], 80, {"seed_rate": 300, "growth_spread": 0.5, "initial": 2, "initial_size": 0.1}),
        (STAR_SHAPED, 50, {"seed_rate": 300, "growth_power": 0.7}),
    ],
    ids=short,
)
def test_at_finite_speed_the_same_births_give_the_references_sizes(species, objects, options, region):
    packing, reference = packing_and_reference(species, region, objects, **options)
    expected, seen = final_sizes(reference, packing, packing.model.growth_power)
    known = ~np.isnan(expected)
    assert seen["two growers"] and seen["cap"]
    assert np.array_equal(known, packing.sizes_at(packing.born[-1]) == packing.r)
    assert packing.r[known] == pytest.approx(expected[known], rel=0, abs=1e-12)

    summary = Task(packing.case, packing.model, objects, (0,))().summaries
    covered = reference.of_each(packing, "area") @ packing.sizes_at(packing.born[-1]) ** 2
    assert summary["phi_then"][0, -1] == pytest.approx(1 - covered / packing.region.area, rel=1e-12)


@pytest.mark.slow
def test_the_seed_rate_and_the_speed_are_in_units_in_which_the_region_has_area_one():
    packing = plg.pack("disk", objects=4000, region=ISLANDS, seed_rate=1e8)  # the ground is still all but bare
    assert stats.kstest(np.diff(packing.born) * 1e8, "expon").pvalue > LEAST_P
    assert packing.speed == pytest.approx(np.sqrt(ISLANDS.area), rel=1e-14)


def test_each_part_gets_seeds_by_its_pore():
    packing = plg.pack("rectangle", 3, 50_000, region=ISLANDS)
    inside = np.array([shapely.contains_xy(part, packing.x, packing.y) for part in ISLANDS.geoms])
    covered = np.cumsum(inside * packing.areas, axis=1) - inside * packing.areas  # before each object
    pores = shapely.area(ISLANDS.geoms)[:, None] - covered
    assert stats.chisquare(inside.sum(axis=1), (pores / pores.sum(axis=0)).sum(axis=1)).pvalue > LEAST_P


def test_seeds_are_uniform_over_a_disk_that_is_all_but_bare():
    packings = [plg.pack("disk", 1, 1000, seed, region="disk", initial=1000, initial_size=1e-7) for seed in range(20)]
    x, y = np.vstack([packing.centres for packing in packings]).T
    assert stats.kstest(x * x + y * y, "uniform").pvalue > LEAST_P
    assert stats.kstest(np.arctan2(y, x) / (2 * np.pi) + 0.5, "uniform").pvalue > LEAST_P


@pytest.mark.parametrize(
    "region", ["square", "disk", ISLANDS, ragged(5000)], ids=["square", "disk", "islands", "ragged"]
)
def test_all_the_pore_can_be_drawn_and_little_beyond_the_walls(region, monkeypatch):
    builders = []
    monkeypatch.setattr(
        setting, "GridBuilder", lambda *given, make=setting.GridBuilder: builders.append(make(*given)) or builders[-1]
    )
    packing = plg.pack("rectangle", 100, 3000, region=region)
    grid, ground = builders[-1].grid, packing.region
    number, bit = np.nonzero(grid.cells["open_tiles"][:, None] >> np.arange(64) & 1)
    open_tiles = 8 * grid.cells["i"][number] + bit % 8 + 1j * (8 * grid.cells["j"][number] + bit // 8)
    tiles_a_unit = 8 * grid.side * unit_in_box(ground)

    def in_own_coordinates(tiles):
        return ground.in_own_coordinates((np.column_stack([tiles.real, tiles.imag]) - 4 * grid.side) / tiles_a_unit)

    # Needles cover no tile, so each point of the ground must lie in an open one.
    polygon = shapely.Point(0, 0).buffer(1, 500) if ground.kind == "disk" else REGIONS["square"][1].polygon
    polygon = polygon if isinstance(region, str) else region
    points = np.random.default_rng(0).uniform(2 * grid.side, 6 * grid.side, (300_000, 2))
    points = points[shapely.contains_xy(polygon, *in_own_coordinates(points @ [1, 1j]).T)]
    assert len(points) > 3000 and np.isin(np.floor(points) @ [1, 1j], open_tiles).all()
    centres = shapely.points(in_own_coordinates(open_tiles + 0.5 + 0.5j))
    shapely.prepare(polygon)
    assert shapely.dwithin(polygon, centres, 0.72 * ground.scale / tiles_a_unit).all()


@pytest.mark.parametrize(
    ("shape", "region", "expected"),
    [
        (("square", 1), "square", [(0.3805, 0.0014), (0.22780, 0.00081), (0.22252, 0.00037)]),
        (("rectangle", 5), L_SHAPE, [(0.6225, 0.0011), (0.44654, 0.00071), (0.14417, 0.00025)]),
        (
            (plg.Mixture(["square", ("rectangle", 10)]), 1),
            L_SHAPE,
            [(0.5899, 0.0015), (0.4098, 0.0010), (0.15813, 0.00031), (0.6932, 0.0026)],
        ),
    ],
    ids=["squares in a square", "rectangles in an L", "both in an L"],
)
@pytest.mark.parametrize("seeds", [300, slow(3000)])
def test_known_answers(shape, region, expected, seeds):
    """Φ(100), Φ(1000), the slope between them and the first's ground share, from 1000 packings by a program in C."""
    summaries = summaries_of(shape, region, 1000, seeds)
    early, late = summaries["phi"][:, np.isin(stored_n(1000), [100, 1000])].T
    measured = [early, late, np.log10(early / late)]
    if "ground_share" in summaries:
        measured.append(summaries["ground_share"][:, 0])
    for values, (mean, error) in zip(measured, expected, strict=True):
        assert abs(values.mean() - mean) < 4 * np.hypot(stats.sem(values), error)


@pytest.mark.parametrize("options", [{}, {"initial": 3, "initial_size": 0.05}, slow(TIMED)], ids=str)
def test_the_sums_are_in_the_models_frame_and_count_the_walls(options):
    r = plg.pack("disk", objects=40_000, region=L_SHAPE, **options).r / np.sqrt(L_SHAPE.area)
    summary = {name: values[0] for name, values in summaries_of(("disk", 1), L_SHAPE, 40_000, 1, **options).items()}
    phi = 1 - np.cumsum(np.pi * r**2)
    perimeter = L_SHAPE.length / np.sqrt(L_SHAPE.area) + np.cumsum(2 * np.pi * r)
    assert summary["phi"] == pytest.approx(phi[stored_n(40_000) - 1], rel=1e-10)
    assert summary["perimeter"] == pytest.approx(perimeter[stored_n(40_000) - 1], rel=1e-10)
    assert summary["late_perimeter_over_phi"] == pytest.approx(np.mean((perimeter / phi)[-4001:-1]), rel=1e-10)
    assert np.array_equal(summary["size_counts"][1:-1], np.histogram(r, R_EDGES)[0][1:-1])


def test_starting_objects_lie_within_the_walls():
    packing, reference = packing_and_reference([("rectangle", 2)], "islands", 30, initial=12, initial_size=0.08)
    assert packing.r[:12] == pytest.approx(0.08 * np.sqrt(ISLANDS.area), rel=1e-15)
    assert all(reference.size(packing, n) >= packing.r[n] for n in range(12))
    assert packing.r[12:] == pytest.approx([reference.size(packing, n) for n in range(12, 30)], rel=0, abs=1e-13)


@pytest.mark.parametrize(("shape", "size"), [(("disk", 1), 0.4), (("rectangle", 10_000), 40)])
def test_a_start_that_does_not_fit_is_refused(shape, size):
    with pytest.raises(plg.InputError, match="initial: 1 starting object of r = .* within the walls"):
        plg.pack(*shape, region=L_SHAPE, initial=1, initial_size=size)


def test_there_is_no_cap():
    first = plg.pack("rectangle", 100, 1, orientation="aligned", region=shapely.box(0, 0, 1, 100), seed=1)
    assert first.r[0] == pytest.approx(min(first.y[0], 100 - first.y[0], 100 * first.x[0], 100 - 100 * first.x[0]))
    assert first.r[0] > first.region.scale


@pytest.mark.parametrize(
    ("region", "shift", "rounding"),
    [(L_SHAPE, (512_000, 5_403_000), 0), (shapely.box(0, 0, 30.1, 30.1), (512_345.67, 5_403_210.98), 1e-6)],
    ids=["corners that stay exact", "corners that are rounded"],
)
def test_a_region_in_map_coordinates_packs_as_at_the_origin(region, shift, rounding):
    here, there = (plg.pack("disk", objects=5000, region=each) for each in (region, affinity.translate(region, *shift)))
    assert there.r == pytest.approx(here.r, rel=0, abs=rounding)
    assert there.centres - shift == pytest.approx(here.centres, rel=0, abs=1e-8)


@pytest.mark.parametrize("options", [{}, slow(TIMED)], ids=["instant", "timed"])
def test_a_longer_run_starts_with_the_shorter(options):
    longer = plg.pack("cross", 3, 100_000, region=ISLANDS, **options)
    for objects in (1, 3, 777, 20_001):
        shorter = plg.pack("cross", 3, objects, region=ISLANDS, **options)
        for name in ("x", "y", "theta", "r", "phi"):
            assert np.array_equal(getattr(shorter, name), getattr(longer, name)[:objects])


FROZEN = {
    "disks in a disk": ([("disk", 1)], "disk", {}),
    "squares in a square": ([("rectangle", 1)], "square", {"orientation": "aligned"}),
    "crosses": ([("cross", 3)], "islands", {"initial": 3, "initial_size": 0.05}),
    "every kind": (EVERY_KIND, "islands", {}),
    "every kind in a disk": (EVERY_KIND, "disk", {}),
    "ellipses": ([("ellipse", 3)], "disk", {}),
    "polygons": ([(DART, 1)], "islands", {}),
    "outlines": ([(HOOK, 1)], "islands", {}),
    "rotating": ([("rectangle", 4)], "islands", {"orientation": "rotating"}),
    "timed": ([("rectangle", 4)], "islands", TIMED),
}
# If these change, packings have: raise STREAM_VERSION, and give it a new entry.
FINGERPRINTS = {
    1: {
        "disks in a disk": "c354399498600bf5",
        "squares in a square": "f85b3cee3a59566e",
        "crosses": "521b02a3b00ba344",
        "every kind": "8f194db9a3ad69f8",
        "every kind in a disk": "c7d2fdd7ca93d95f",
        "ellipses": "bbb2cab718993fa9",
        "polygons": "6e42e53aac711dde",
        "outlines": "39dc1eedd52ba978",
        "rotating": "4a5866b195bbcc58",
        "timed": "c22568f115c4cb1e",
    }
}


def fingerprint(name):
    species, region, options = FROZEN[name]
    packing, _ = packing_and_reference(species, region, 5000 if name == "rotating" else 20_000, seed=11, **options)
    columns = [packing.x, packing.y, packing.theta, packing.r, packing.phi, packing.species]
    return hashlib.sha256(np.stack(columns).tobytes()).hexdigest()[:16]


@pytest.mark.parametrize("name", [*list(FROZEN)[:5], *map(slow, list(FROZEN)[5:])])
def test_packings_are_those_of_this_stream_version(name):
    assert fingerprint(name) == FINGERPRINTS[STREAM_VERSION][name]


@pytest.mark.slow
def test_a_generic_processor_gives_the_same_packings():
    code = "from tests.engine.test_regions import *; print(*map(fingerprint, FROZEN))"
    printed = python(code, NUMBA_CPU_NAME="generic", PYTHONPATH=str(ROOT))
    assert printed.split() == list(FINGERPRINTS[STREAM_VERSION].values())


def test_a_process_unpickles_a_region_and_builds_its_tables_once():
    region = plg.read_region(ISLANDS)
    first, second = (pickle.loads(pickle.dumps(region)) for _ in range(2))
    assert first is second and (first, first.name, first.form) == (region, region.name, region.form)
    assert Walls.of(first, None).tree.boxes is Walls.of(region, None).tree.boxes


def test_a_region_of_many_corners_gets_more_memory_and_longer_tasks():
    case, seeds = make_case("disk"), range(1000)
    few, many = (Model(region=plg.read_region(region)) for region in ("square", ragged(300_000)))
    assert footprint.packing_bytes(case, many, 1000, False) > footprint.packing_bytes(case, few, 1000, False) + 2**25
    task = Job([case], seeds, 1000, many).tasks({case: seeds}, 1)[0]
    assert len(task.seeds) * member_cost(case, many, 1000) > 15 * sending_cost(case, many) > 10**6
