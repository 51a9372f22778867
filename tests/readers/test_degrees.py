"""Which coordinates are taken for degrees, and how they are projected."""

import json

import numpy as np
import pytest
import shapely
from scipy.integrate import quad

import ensemble_plg as plg

from ..reference import DART, leaf
from .samples import geojson, outlines_in, shapefile_parts, zipped

FIELD = shapely.box(10, 60, 10.02, 60.01)
WGS84 = 'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984"],UNIT["Degree",0.0174532925199433]]'
RADIUS, ECCENTRICITY_SQUARED = 6_378_137, 0.00669437999014


def metres_a_degree(latitude):
    """Eastwards and northwards, from the ellipsoid's two radii of curvature."""
    shrink = 1 - ECCENTRICITY_SQUARED * np.sin(np.radians(latitude)) ** 2
    return (
        np.radians(RADIUS) * np.array([np.cos(np.radians(latitude)), (1 - ECCENTRICITY_SQUARED) / shrink]) / shrink**0.5
    )


def shapefile_with(prj):
    return zipped({"a.shp": shapefile_parts(a=FIELD)["shp"], "a.prj": prj})


def system(name):
    return {"type": "name", "properties": {"name": name}}


def in_degrees(folder, polygon, **options):
    return outlines_in(folder, polygon.wkt, coordinates="degrees", **options)[0][0]


@pytest.mark.parametrize(
    "content",
    [
        geojson([FIELD]),
        geojson([FIELD], crs=system("urn:ogc:def:crs:OGC:1.3:CRS84")),
        f"SRID=4326;{FIELD.wkt}",
        "Latitude,Longitude\n" + "".join(f"{y},{x}\n" for x, y in FIELD.exterior.coords),
        "lon,lat\ndeg,deg\n" + "".join(f"{x},{y}\n" for x, y in FIELD.exterior.coords),
        shapefile_with(WGS84),
    ],
    ids=range(6),
)
def test_what_is_known_to_be_in_degrees_is_projected(tmp_path, content):
    (found,), said = outlines_in(tmp_path, content)
    east, north = metres_a_degree(60.005) * [0.02, 0.01]
    assert (found.area, found.perimeter) == pytest.approx((east * north, 2 * (east + north)), rel=1e-6)
    assert found.centre == pytest.approx((10.01, 60.005), abs=1e-6) and "projected from degrees" in said
    assert outlines_in(tmp_path, content, coordinates="flat")[0][0].area == pytest.approx(FIELD.area)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (geojson([shapely.Polygon(leaf(40) * 20 + 40)]), "are taken as flat"),  # pixels with fractions
        (geojson([shapely.box(50, 60, 54.5, 63)]), "are taken as flat"),
        (geojson([shapely.box(0, 0, 54.5, 63)]), ""),
        (geojson([FIELD, shapely.box(500, 600, 540, 630)]), ""),
        (geojson([FIELD], [{"objectType": "cell"}]), ""),
        (geojson([FIELD], crs=system("EPSG:32633")), ""),
        (geojson([shapely.Polygon(leaf(9))]), ""),
        (geojson([shapely.box(500, 600, 540, 630)], crs=system("EPSG:4326")), "has numbers beyond them"),
        (shapefile_with(f'PROJCS["UTM",{WGS84}]'), ""),
        (shapefile_parts(a=FIELD)["shp"], "at latitude 60 widen it by 100%, but is taken as flat"),
        (FIELD.wkt, 'give `coordinates="degrees"`'),
    ],
    ids=range(11),
)
def test_other_coordinates_are_flat_and_a_doubt_is_told(tmp_path, content, note):
    found, said = outlines_in(tmp_path, content)
    assert found == outlines_in(tmp_path, content, coordinates="flat")[0]
    assert note in said if note else not said


def test_there_is_one_note_for_the_file(tmp_path):
    fields = [shapely.box(-70 + k / 7, -50, -69.9 + k / 7, -49.9) for k in range(30)]
    found, said = outlines_in(tmp_path, geojson(fields))
    assert said.count("projected") == 1 and not any(each.notes for each in found)


@pytest.mark.parametrize("centre", [(25, 0), (-70, -55), (179.9995, 70), (300, 10)])
def test_a_small_shape_is_true_wherever_it_lies(tmp_path, centre):
    points = DART * 30 / metres_a_degree(centre[1]) + centre
    points[:, 0] -= 360 * ((180 < points[:, 0]) & (points[:, 0] < 181))  # across the date line
    assert np.allclose(in_degrees(tmp_path, shapely.Polygon(points)).corners, plg.Outline(DART).corners, atol=1e-4)


def test_a_large_one_keeps_its_area_and_its_sides_follow_the_parallels(tmp_path):
    def band(south, north):
        return quad(lambda latitude: metres_a_degree(latitude).prod(), south, north)[0]

    assert in_degrees(tmp_path, shapely.box(-110, 30, -80, 50)).area == pytest.approx(30 * band(30, 50), rel=2e-4)
    cap = in_degrees(tmp_path, shapely.Polygon([(0, -80), (90, -80), (180, -80), (-90, -80)]))
    assert cap.area == pytest.approx(360 * band(80, 90), rel=2e-4)


def test_winding_and_start_leave_no_trace_and_the_bits_are_fixed(tmp_path):
    ring = np.array([(10, 60), (13.5, 60.25), (12, 62.5), (10.5, 61)])
    first, *others = (in_degrees(tmp_path, shapely.Polygon(each)) for each in (ring, ring[::-1], np.roll(ring, 2, 0)))
    assert others == [first, first] and first.corners[0] == (-0.5554726686998284, -0.5843568826059898)


def test_a_centre_and_a_least_area_go_with_the_projection(tmp_path):
    assert in_degrees(tmp_path, FIELD, centres=[(10.004, 60.002)]).centre == pytest.approx((10.004, 60.002), abs=1e-10)
    with pytest.raises(plg.InputError, match=r"the centre \(11,60\) does not lie inside.*works is 10\.0"):
        in_degrees(tmp_path, FIELD, centres=[(11, 60)])
    found, said = outlines_in(tmp_path, geojson([FIELD, shapely.box(10, 60, 10.01, 60.01)]), min_area=1e6)
    assert [each.name for each in found] == ["f_1"] and "left out 1 outline" in said


def test_what_cannot_be_projected_is_refused(tmp_path):
    with pytest.raises(plg.InputError, match="cannot be longitude and latitude"):
        in_degrees(tmp_path, shapely.box(0, 0, 100, 100))
    with pytest.raises(plg.InputError, match="half the globe"):
        in_degrees(tmp_path, shapely.segmentize(shapely.box(-170, -60, 170, 60), 10))


def test_from_python_only_a_stated_system_is_projected(tmp_path):
    class Frame:
        __geo_interface__ = json.loads(geojson([FIELD]))
        crs = type("System", (), {"is_geographic": True})

    with pytest.warns(plg.EnsembleWarning, match="projected"):
        assert plg.Outline(Frame(), "f") == in_degrees(tmp_path, FIELD)
    with pytest.warns(plg.EnsembleWarning, match="seems to be in degrees"):
        assert plg.Outline(FIELD).area == pytest.approx(FIELD.area)
