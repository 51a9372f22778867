"""Drawings, ROIs, shapefiles and workbooks; limits; and garbled files of every form."""

import struct
import zlib

import numpy as np
import pytest
import shapely
from roifile import ROI_TYPE, ImagejRoi
from shapely import affinity

import ensemble_plg as plg
from ensemble_plg.readers import limits

from ..helpers import python
from ..reference import DART, FRAME, leaf
from .samples import one_of_each, roi, shapefile_parts, svg, workbook, zipped

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

RING = shapely.box(10, 10, 50, 70).difference(shapely.box(20, 20, 30, 30))
BOTH_WAYS = "M10 10H50V70H10zM20 20V30H30V20z"
ONE_WAY = "M10 10H50V70H10zM20 20H30V30H20z"
DISK = shapely.Point(0, 0).buffer(10, quad_segs=64)


def read(folder, content):
    (path := folder / "file").write_bytes(content)
    return plg.read_outlines(path)


def assert_shows(found, *polygons):
    """These files have y downwards."""
    for outline, polygon in zip(found, polygons, strict=True):
        expected = plg.Outline(affinity.scale(polygon, 1, -1)).polygon
        assert outline.polygon.symmetric_difference(expected).area < 3e-3 * expected.area
        assert outline.centre == pytest.approx(polygon.centroid.coords[0], abs=0.02)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f'<path d="{BOTH_WAYS}"/>', [RING]),
        (f'<path d="{ONE_WAY}" fill-rule="evenodd"/>', [RING]),
        (f'<path d="{ONE_WAY}"/>', [RING.envelope]),
        (f'<rect width="100%" height="100%"/><path d="{BOTH_WAYS}" fill="white"/>', [RING]),
        ('<rect x="10" y="10" width="40" height="60" fill="green"/><path d="M20 20V30H30V20z" fill="#fff"/>', [RING]),
        ('<path d="M10 10H50V70H10z" fill="none" stroke="red"/><path d="M0 0L9 9" stroke="red"/>', [RING.envelope]),
        ('<path d="M10 10H50V50H10z"/><path d="M10 30H50V70H10z" fill="red"/><text>a</text>', [RING.envelope]),
        ('<path d="M0 0H9V9H0z"/><path d="M9 0H30V9H9z"/>', [shapely.box(0, 0, 9, 9), shapely.box(9, 0, 30, 9)]),
        (
            '<g transform="translate(40 30)"><circle r="10" transform="skewX(45) scale(2 1)"/></g>',
            [affinity.affine_transform(DISK, [2, 1, 0, 1, 40, 30])],
        ),
        ('<path d="M0 0Q10 40 20 0z"/>', [shapely.Polygon([(x, x * (20 - x) / 5) for x in np.linspace(0, 20, 99)])]),
        (
            '<symbol id="a"><circle r="10"/></symbol><use href="#a" x="20" y="30"/><mask><circle r="50"/></mask>'
            '<circle r="70" display="none"/><image href="other.png"/>',
            [affinity.translate(DISK, 20, 30)],
        ),
    ],
)
def test_svg(tmp_path, body, expected):
    assert_shows(read(tmp_path, svg(body)), *expected)


def test_the_plain_entities_of_a_drawing_program_are_read(tmp_path):
    head = '<?xml version="1.0" encoding="iso-8859-1"?><!DOCTYPE svg PUBLIC "a" "none.dtd" [<!ENTITY ink "fill:red">]>'
    assert_shows(read(tmp_path, svg(f'<path d="{BOTH_WAYS}" style="&ink;"/>', head)), RING)


def test_imagej(tmp_path):
    points = DART * 10.25 + 40
    oval = ImagejRoi(roitype=ROI_TYPE.OVAL, left=10, top=20, right=50, bottom=40).tobytes()
    line = ImagejRoi(roitype=ROI_TYPE.LINE, x2=9.0, y2=9.0).tobytes()
    assert_shows(read(tmp_path, roi(points)), shapely.Polygon(points))
    found = read(tmp_path, zipped({"b.roi": roi(points), "scale.roi": line, "a.roi": oval}))
    assert [each.name for each in found] == ["file_b", "file_a"] and "passed over 1 ROIs" in found[0].notes[0]
    assert_shows(found, shapely.Polygon(points), affinity.affine_transform(DISK, [2, 0, 0, 1, 30, 30]))
    with pytest.raises(plg.InputError, match="no ROI that encloses an area, only: line"):
        read(tmp_path, line)


def test_a_shapefile_alone_with_its_companions_and_zipped(tmp_path):
    two = shapely.MultiPolygon([shapely.box(0, 0, 1, 2), shapely.Polygon(DART + 9)])
    parts = shapefile_parts(frame=FRAME.polygon, two=two)
    expected = [plg.Outline(each) for each in (FRAME.polygon, *two.geoms)]
    alone = read(tmp_path, parts["shp"])
    (tmp_path / "file.dbf").write_bytes(parts["dbf"])
    named, packed = (
        read(tmp_path, parts["shp"]),
        read(tmp_path, zipped({f"a/b.{key}": each for key, each in parts.items()})),
    )
    assert [each.name for each in alone] == ["file_1", "file_2_1", "file_2_2"]
    assert [each.name for each in named] == ["file_frame", "file_two_1", "file_two_2"] and packed == named
    assert all(each.matches(other) for each, other in zip(named, expected, strict=True))


def test_a_workbook(tmp_path):
    found = read(
        tmp_path, workbook(oak=[["My leaf"], [], ["x", "y"], *leaf(9).tolist()], notes=[["none"]], ash=DART.tolist())
    )
    assert [each.name for each in found] == ["file_oak", "file_ash"]
    assert found[0].matches(plg.Outline(leaf(9))) and found[1].matches(plg.Outline(DART))
    with pytest.raises(plg.InputError, match="sheet 'oak': line 3"):
        read(tmp_path, workbook(oak=[[0, 0], [4, 0], [4, "four"], [0, 4]]))


@pytest.mark.parametrize("form", one_of_each())
def test_a_cut_or_garbled_file_gives_outlines_or_an_input_error(tmp_path, form):
    whole, rng, outcomes = one_of_each()[form], np.random.default_rng(0), set()
    assert read(tmp_path, whole)
    for trial in range(150):
        content, place = bytearray(whole), rng.integers(len(whole))
        other = rng.integers(len(whole))
        content[place : [len(whole), place + 1, place + 1, place + 5, place][trial % 5]] = [
            b"",
            rng.bytes(1),
            whole[other : other + 1],
            b"",
            whole[other : other + 20],
        ][trial % 5]
        try:
            assert all(each.polygon.is_valid and each.polygon.area > 0 for each in read(tmp_path, content))
            outcomes.add("read")
        except plg.InputError as error:
            assert "\n" not in str(error) and len(str(error)) < 1000
            outcomes.add("refused")
    assert "refused" in outcomes


def test_past_a_limit_the_refusal_is_clear_under_a_cap_on_memory(here):
    header = b"IHDR" + struct.pack(">IIBBBBB", 13_000, 13_000, 8, 2, 0, 0, 0)
    laughs = "".join(f'<!ENTITY e{k} "{f"&e{k - 1};" * 10}">' for k in range(1, 10))
    copies = "".join(f'<g id="{k}">' + f'<use href="#{k - 1}"/>' * 10 + "</g>" for k in range(1, 10))
    files = {
        "150,000,000 pixels": b"\x89PNG\r\n\x1a\n\0\0\0\r"
        + header
        + struct.pack(">I", zlib.crc32(header))
        + b"\0\0\0\0IDAT",
        "unpacks to over 100 MiB": zipped({"a.roi": bytes(limits.MOST_BYTES + 1)}),
        "entity that is nested": svg("&e9;", f'<!DOCTYPE svg [<!ENTITY e0 "ha">{laughs}]>'),
        "outside the file": svg("&a;", '<!DOCTYPE svg [<!ENTITY a SYSTEM "other.svg">]>'),
        "XML entities that swell": svg("&a;" * 200_000, f'<!DOCTYPE svg [<!ENTITY a "{"a" * 999}">]>'),
        "with its copies": svg(f'<circle id="0" r="1"/>{copies}'),
        "100 levels": svg('<g id="a"><use href="#a"/></g>'),
        "levels of nesting": b"[" * 100_000,
        "of nesting,": b"GEOMETRYCOLLECTION (POLYGON EMPTY, " * 100_000,
        "nesting, which": svg("<g>" * 1000 + "</g>" * 1000),
        "6,000,000 brackets": b"[" + b"[]," * 7_000_000,
        "1,100,000 lines": b"1 2\n" * 1_200_000,
        "20,000 outlines": b"LM=0\n" * 20_001,
    }
    for number, content in enumerate(files.values()):
        (here / str(number)).write_bytes(content)
    with open(here / str(len(files)), "wb") as file:
        file.truncate(10**10)
    code = f"""
import resource, ensemble_plg as plg
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
for number in range({len(files) + 1}):
    try:
        plg.read_outlines(str(number))
    except plg.InputError as error:
        print(error)
"""
    for cause, message in zip(
        [*files, "is over 100 MiB"], python(code, OPENBLAS_NUM_THREADS="1").splitlines(), strict=True
    ):
        assert cause in message
