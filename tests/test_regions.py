"""A region from the file to the map. The walls themselves are checked in tests/engine."""

import json
import sys
import warnings

import numpy as np
import pytest
import shapely
import tifffile
import xarray as xr
from PIL import Image

import ensemble_plg as plg
from ensemble_plg.cli import main

from .helpers import ROOT, assert_same_members
from .plots.test_plots import blank_share, names_in
from .reference import DART

L = shapely.from_wkt("POLYGON ((0 0, 10 0, 10 4, 5 4, 5 8, 0 8, 0 0), (1 1, 1 3, 3 3, 3 1, 1 1))")
UTM = shapely.affinity.translate(L, 500_000, 6_000_000)
REQUEST = {"shapes": ["disk", "square"], "objects": 1000, "jobs": 1, "keep_objects": 1}


def as_geojson(path, geometries, system=None):
    features = [{"type": "Feature", "geometry": shapely.geometry.mapping(each)} for each in geometries]
    crs = {"crs": {"type": "name", "properties": {"name": system}}} if system else {}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features, **crs}))
    return path


def test_a_region_is_the_same_however_it_is_written(here):
    turned = shapely.Polygon(np.roll(L.exterior.coords[:-1], 2, axis=0)[::-1], [L.interiors[0].coords[::-1]])
    (here / "plot.wkt").write_text(turned.wkt)
    assert plg.read_region("plot.wkt") == plg.read_region(L) != plg.read_region(UTM)
    region = plg.read_region(UTM)
    assert (region.area, region.wall_length * region.scale) == pytest.approx((56, 44), rel=1e-14)


def test_all_the_outlines_of_a_file_are_its_region(here):
    fields = [shapely.box(100, 100, 110, 110), shapely.box(110, 100, 120, 110), shapely.box(150, 100, 151, 101)]
    with pytest.warns(plg.EnsembleWarning, match="touch or overlap, and together make 2 parts"):
        region = plg.read_region(as_geojson(here / "fields.geojson", fields))
    assert (region.area, region.wall_length * region.scale) == pytest.approx((201, 64))


def test_a_packing_lies_in_the_regions_own_coordinates():
    packing = plg.pack("square", objects=300, region=UTM)
    covered = shapely.union_all(packing.polygons())
    assert covered.difference(UTM).area < 1e-7 and 1 - covered.area / 56 == pytest.approx(packing.phi[-1], abs=1e-7)
    assert packing.to_dataframe()["area"].sum() == pytest.approx(56 * (1 - packing.phi[-1]))
    assert np.array_equal(packing.phi, plg.pack("square", objects=300, region=L).phi)


def test_a_picture_keeps_its_way_up_and_an_outline_its_hand(here):
    mask = np.zeros((60, 100), np.uint8)
    mask[5:55, 5:30] = mask[5:20, 5:95] = 255
    Image.fromarray(mask).save("plot.png")
    flag = plg.Outline([(0, 0), (3, 0), (3, 1), (1, 2)])
    packing = plg.pack(flag, objects=200, region="plot.png", orientation="aligned")
    assert mask[packing.y.astype(int), packing.x.astype(int)].mean() > 250
    seen = (packing.vertices(0)[0] - [packing.x[0], packing.y[0]]) * [1, -1] / packing.r[0]
    np.testing.assert_allclose(seen, flag.corners, atol=1e-12)
    assert plg.draw(packing).yaxis_inverted()


def test_a_region_in_degrees_is_packed_in_metres_and_given_back_in_degrees(here):
    field = shapely.box(10, 60, 10.02, 60.01)  # nearly a square
    with pytest.warns(plg.EnsembleWarning, match="projected from degrees"):
        packing = plg.pack("disk", objects=100, region=as_geojson(here / "field.geojson", [field], "EPSG:4326"))
    widths, heights = np.ptp(packing.vertices(), axis=1).T
    np.testing.assert_allclose([widths * 55_800, heights * 111_412], [2 * packing.r] * 2, rtol=1e-3)
    assert shapely.union_all(packing.polygons()).difference(field).area < 1e-4 * field.area


def test_a_geopackage_keeps_the_system_and_the_species(here):
    raw = pytest.importorskip("pyogrio.raw")
    raw.write("plot.gpkg", np.array([UTM.wkb], object), [], [], crs="EPSG:32633", geometry_type="Polygon")
    assert main("export --mix disk square --region plot.gpkg --objects 50 -o out.gpkg".split()) == 0
    about, _, geometries, columns = raw.read("out.gpkg")
    packing = plg.pack(plg.Mixture(["disk", "square"]), objects=50, region=UTM)
    assert about["crs"] == "EPSG:32633" and shapely.equals(shapely.from_wkb(geometries), packing.polygons()).all()
    assert columns[list(about["fields"]).index("species")].tolist() == packing.species.tolist()


def test_a_geopackage_with_other_layers_is_not_overwritten(here, capsys):
    raw = pytest.importorskip("pyogrio.raw")
    raw.write("gis.gpkg", np.array([UTM.wkb], object), [], [], layer="trees", crs="EPSG:32633", geometry_type="Polygon")
    before = (here / "gis.gpkg").read_bytes()
    assert main("export disk --objects 20 -o gis.gpkg".split()) == 2
    assert "layers that would be lost (trees)" in capsys.readouterr().err and (here / "gis.gpkg").read_bytes() == before
    assert [main("export disk --objects 20 -o own.gpkg".split()) for _ in range(2)] == [0, 0]


def test_the_labels_of_a_picture_are_one_ground_and_keep_its_small_obstacles(here):
    labels = np.zeros((420, 620), np.uint8)
    labels[10:410, 10:610] = np.repeat([1, 2, 3], 200)
    labels[100:108, 100:108] = 0
    Image.fromarray(labels).save("fields.png")
    with pytest.warns(
        plg.EnsembleWarning, match="all its labels together are the region; `read_region.label=....` takes one"
    ):
        region = plg.read_region("fields.png")
    assert len(region.rings) == 2 and region.wall_length * region.scale == pytest.approx(2032, rel=0.005)


@pytest.mark.parametrize(("raster_type", "shift"), [(1, 0), (2, 0.5)])
def test_a_geotiff_keeps_its_place_on_the_map(here, raster_type, shift):
    mask = np.zeros((100, 200), np.uint8)
    mask[10:40, 20:180] = mask[10:90, 20:60] = 1
    keys = (1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, raster_type, 3072, 0, 1, 32633)
    tags = [(33550, "d", 3, (2, 3, 0)), (33922, "d", 6, (0, 0, 0, 500_000, 6_600_000, 0)), (34735, "H", 16, keys)]
    tifffile.imwrite("plot.tif", mask, extratags=tags)
    with pytest.warns(plg.EnsembleWarning, match="coordinates, in EPSG:32633"):
        region = plg.read_region("plot.tif")
    in_pixels = shapely.box(20, 10, 180, 40) | shapely.box(20, 10, 60, 90)
    meant = shapely.affinity.affine_transform(in_pixels, [2, 0, 0, -3, 500_000 - 2 * shift, 6_600_000 + 3 * shift])
    found = shapely.Polygon(region.rings[0])
    assert region.system == "EPSG:32633" and found.centroid.distance(meant.centroid) < 0.5
    assert region.area == pytest.approx(meant.area, rel=0.02)


def test_the_date_line_is_no_wall_and_a_parallel_is_followed(here):
    def read(*boxes):
        with pytest.warns(plg.EnsembleWarning, match="together make 1 part"):
            return plg.read_region(as_geojson(here / "isle.geojson", [shapely.box(*box) for box in boxes], "EPSG:4326"))

    cut = read((179.5, 60, 180, 60.9), (-180, 60, -179.6, 60.9))
    whole = read((19.5, 60, 20, 60.9), (20, 60, 20.4, 60.9))
    assert (cut.area, cut.wall_length) == pytest.approx((whole.area, whole.wall_length), rel=1e-8)
    latitudes = plg.pack("disk", objects=2000, region=whole).vertices()[..., 1]
    assert 60 - 1e-7 < latitudes.min() and latitudes.max() < 60.9 + 1e-7


def test_parts_that_nearly_touch_are_noted():
    with pytest.warns(plg.EnsembleWarning, match="2 of its parts nearly touch"):
        plg.read_region([shapely.box(0, 0, 1, 1), shapely.box(1 + 1e-9, 0, 2, 1), shapely.box(3, 0, 4, 1)])


def test_the_same_corners_in_another_system_are_joined_with_a_warning(here):
    for seed, system in enumerate(["EPSG:32633", "EPSG:2263"]):
        region = as_geojson(here / "plot.geojson", [UTM], system)
        plg.simulate("disk", seeds=[seed], objects=100, jobs=1, region=region, output=f"{seed}.nc")
    with pytest.warns(plg.EnsembleWarning, match="EPSG:32633 in 0.nc and EPSG:2263 in 1.nc"):
        plg.merge(["0.nc", "1.nc"])
    with pytest.warns(plg.EnsembleWarning, match="EPSG:32633 in 0.nc and EPSG:2263 in this run"):
        plg.simulate("disk", seeds=2, objects=100, jobs=1, region=region, output="0.nc")


def test_a_picture_shows_the_walls_and_what_the_packing_covers():
    packing = plg.pack("square", objects=30, region=UTM)
    ax = plg.draw(packing)
    ax.collections[0].set_facecolor("black")
    assert len(ax.patches) == 3 and ax.get_xlim() == pytest.approx((499_999.9, 500_010.1), abs=1e-6)
    for walls_or_obstacles in list(ax.patches):
        walls_or_obstacles.remove()
    assert 1 - blank_share(ax) == pytest.approx((1 - packing.phi[-1]) * 56 / (80 * 1.02**2), abs=0.02)


def test_runs_in_a_region_resume_merge_and_stand_side_by_side(here):
    (here / "plot.wkt").write_text(UTM.wkt)
    whole = plg.simulate(**REQUEST, seeds=3, region="plot.wkt")
    plg.simulate(**REQUEST, seeds=2, region="plot.wkt", output="e.nc")
    plg.simulate(**REQUEST | {"keep_objects": 0}, seeds=[2], region=UTM, output="more.nc")
    assert_same_members(plg.merge(["e.nc", "more.nc"]), whole)
    (here / "plot.wkt").unlink()
    assert_same_members(plg.simulate(**REQUEST, seeds=3, region="plot", output="e.nc"), whole)
    assert whole.attrs["format_version"] == 3
    for other, name in ((L, "region #"), ("disk", "disk #"), (None, "none")):
        with pytest.raises(plg.InputError, match=f"region is plot #.... there and {name}"):
            plg.simulate(**REQUEST, seeds=3, region=other, output="e.nc")

    plg.simulate(**REQUEST, seeds=3, output="box.nc")
    plg.simulate(**REQUEST, seeds=3, region="disk", output="dish.nc")
    plg.load(["box.nc", "e.nc", "dish.nc"]).to_netcdf("all.nc")
    runs = plg.load("all.nc")
    assert [label.split(" #")[0] for label in runs["run"].values] == ["region=none", "region=plot", "region=disk"]
    for seed in (0, 1):  # kept, and packed again
        packing = plg.packing_from(runs.isel(run=1, drop=True), "disk", seed=seed)
        np.testing.assert_array_equal(packing.centres, plg.pack("disk", seed=seed, region=UTM).centres)
    joined = xr.concat([plg.load("box.nc"), whole], "shape", join="outer", data_vars="all")
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):
        assert f"region={whole.attrs['region']} ?" in names_in(plg.plot_families(joined))


def test_a_region_that_is_still_felt_gets_the_doubt(here, capsys):
    isles = shapely.MultiPolygon(
        [shapely.box(2 * i, 2 * j, 2 * i + 1, 2 * j + 1) for i in range(10) for j in range(10)]
    )
    request = {"shapes": "disk", "seeds": 12, "objects": 10_000, "jobs": 1}
    ds = plg.simulate(**request, region=isles, output="isles.nc")
    for estimate in (plg.exponents, plg.direct_alpha, lambda ds: plg.exponents(ds["phi"])):
        with pytest.warns(plg.EnsembleWarning, match="the walls are still felt; it needs about"):
            assert not estimate(ds)["trusted"].any()
    main(["table", "isles.nc"])
    assert "? The walls are still felt" in capsys.readouterr().out
    with pytest.warns(plg.EnsembleWarning, match="walls are still felt"):
        plg.simulate(**request, region=isles, precision=0.1, max_seeds=12)

    limit = plg.exponents(plg.simulate(**request, region="square"), "limit").squeeze()
    periodic = plg.exponents(plg.simulate(**request), "limit").squeeze()
    assert limit["trusted"]
    assert abs(limit["alpha"] - periodic["alpha"]) < 4 * np.hypot(limit["alpha_err"], periodic["alpha_err"])


def test_a_format_3_file_and_journal_with_a_region_open_whole(here):
    ds = plg.load(path := ROOT / "tests" / "data" / "format_3_region.nc")
    xr.testing.assert_identical(ds, xr.load_dataset(path))
    xr.testing.assert_equal(plg.merge([path], "copy.nc"), ds)
    for seed in (0, 1):
        assert np.array_equal(plg.packing_from(ds, seed=seed).x, plg.pack("disk", 1, 100, seed, region=UTM).x)
    with pytest.warns(plg.EnsembleWarning, match="has not finished"):
        xr.testing.assert_equal(plg.load(path.with_stem("format_3_region_unfinished")), ds)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run --region line.wkt", "--region: line.wkt: has no area"),
        ("run --region sqare", "sqare is no file, nor one of the names square and disk"),
        ("run --region disk --shapes sphere", "--region: is a part of the plane, so it cannot hold a sphere"),
        ("run --region disk --shapes disk --initial 30", "times the region's area"),
        ("draw disk --region square --initial 1 --initial-size 0.55", "cannot be placed for disk within the walls"),
        ("run --region square --pick 3", "--pick: goes with --outline"),
        ("run --region-label 1", "--region-label: goes with --region"),
        ("draw disk --porosity 1", "between 0 and 1"),
        ("draw disk --porosity 0", "between 0 and 1"),
        ("export disk --porosity 0.5 --objects 10", "give it or --objects, and not both"),
    ],
)
def test_bad_input_gets_one_line(here, capsys, line, cause):
    (here / "line.wkt").write_text("POLYGON ((0 0, 1 1, 2 2, 0 0))")
    assert main(line.split()) == 2
    errors = capsys.readouterr().err
    assert cause in errors and errors.count("\n") == 1 and len(list(here.iterdir())) == 1


@pytest.mark.parametrize(("porosity", "options"), [(0.5, {}), (0.04, {}), (0.15, {"region": L})], ids=str)
def test_a_packing_stops_at_the_first_object_that_reaches_the_porosity(porosity, options):
    packing = plg.pack("disk", seed=3, porosity=porosity, **options)
    assert packing.phi[-1] <= porosity < packing.phi[-2]
    assert np.array_equal(packing.r, plg.pack("disk", objects=len(packing), seed=3, **options).r)


def test_a_porosity_out_of_reach_is_refused_early_with_the_number(monkeypatch):
    reached = len(plg.pack("rectangle", 2, porosity=0.09))
    monkeypatch.setattr("ensemble_plg.packing.making.most_objects_that_fit", lambda *job: 20_000)
    with pytest.raises(plg.InputError, match="needs about .* the first 10,000 leave") as refusal:
        plg.pack("rectangle", 2, porosity=0.09)
    assert 0.7 < int(str(refusal.value).split()[4].replace(",", "")) / reached < 2
    with pytest.raises(plg.InputError, match=r"needs about 1e\d\d objects"):
        plg.pack(plg.Outline(DART), 100, porosity=0.5)


def test_a_long_packing_shows_its_progress(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    plg.pack("disk")
    assert capsys.readouterr().err == ""
    monkeypatch.setattr("ensemble_plg.packing.making._SECONDS_UNSEEN", 0)
    plg.pack("disk", objects=5000)
    assert "/5000 objects" in capsys.readouterr().err
