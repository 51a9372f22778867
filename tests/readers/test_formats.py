"""ROIs and workbooks; limits; and garbled files of every form."""

import io
import re
import struct
import zipfile
import zlib

import numpy as np
import pytest
import shapely
from roifile import ROI_OPTIONS, ROI_TYPE, ImagejRoi
from scipy.interpolate import CubicSpline
from shapely import affinity

import ensemble_plg as plg
from ensemble_plg.readers import limits

from ..helpers import python
from ..reference import DART, leaf
from .samples import one_of_each, roi, workbook, zipped

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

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


def test_imagej(tmp_path):
    points = DART * 10.25 + 40
    oval = ImagejRoi(roitype=ROI_TYPE.OVAL, left=10, top=20, right=50, bottom=40).tobytes()
    line = ImagejRoi(roitype=ROI_TYPE.LINE, x2=9.0, y2=9.0).tobytes()
    assert_shows(read(tmp_path, roi(points)), shapely.Polygon(points))
    with pytest.warns(plg.EnsembleWarning, match=r"passed over 1 ROI with no area \(line\)"):
        found = read(tmp_path, zipped({"b.roi": roi(points), "scale.roi": line, "a.roi": oval}))
    assert [each.name for each in found] == ["file_b", "file_a"]
    assert_shows(found, shapely.Polygon(points), affinity.affine_transform(DISK, [2, 0, 0, 1, 30, 30]))
    with pytest.raises(plg.InputError, match="no ROI that encloses an area, only: line"):
        read(tmp_path, line)


@pytest.mark.parametrize("kind", [ROI_TYPE.POLYGON, ROI_TYPE.POLYLINE])
def test_a_spline_is_the_curve_and_not_its_knots(tmp_path, kind):
    knots = np.array([(100, 200), (200, 100), (300, 120), (350, 250), (250, 330), (120, 310), (98, 215)], float)
    fitted = ImagejRoi.frompoints(knots.astype(np.float32))
    fitted.roitype, fitted.options = kind, fitted.options | ROI_OPTIONS.SPLINE_FIT
    through = np.vstack([knots, knots[:1]]) if kind == ROI_TYPE.POLYGON else knots
    places = np.cumsum([0, *np.hypot(*np.diff(through, axis=0).T) ** 0.5])
    curve = CubicSpline(places, through, bc_type="periodic" if kind == ROI_TYPE.POLYGON else "natural")
    expected = shapely.Polygon(curve(np.linspace(0, places[-1], 2000)))
    (found,) = read(tmp_path, fitted.tobytes())
    assert_shows([found], expected)
    assert found.area == pytest.approx(expected.area, rel=1e-3)


def composite(*steps):
    codes = np.concatenate(steps).astype(np.float32)
    return ImagejRoi(roitype=ROI_TYPE.RECT, shape_roi_size=len(codes), multi_coordinates=codes).tobytes()


def test_a_composite_has_its_curves_and_holes_and_counts_its_specks(tmp_path):
    arches = [0, 0, 0], [2, 30, 60, 60, 0], [3, 60, -40, 0, -40, 0, 0], [4]  # of areas 1200 and 1440
    hole = [0, 25, 0], [1, 35, 0], [1, 35, 10], [1, 25, 10], [4]
    speck = [0, 90, 0], [1, 92, 0], [1, 92, 2], [4]
    with pytest.warns(plg.EnsembleWarning, match="left out 1 speck"):
        (found,) = read(tmp_path, composite(*arches, *hole, *speck))
    assert found.area == pytest.approx(1200 + 1440 - 100, rel=1e-3) and len(found.holes) == 1
    assert [each.area for each in plg.read_outlines(tmp_path / "file", min_area=1)] == [found.area, 2]


def with_cell(cell):
    """A workbook whose B3 is a formula, as written here."""
    content = workbook(oak=[[0, 0], [4, 0], [4, "=2+2"], [0, 4]])
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    return zipped({name: re.sub(rb'<c r="B3".*?</c>', cell, each) for name, each in files.items()})


def test_a_formula_needs_its_saved_value(tmp_path):
    assert read(tmp_path, with_cell(b'<c r="B3"><f>2+2</f><v>4</v></c>'))[0].area == 16
    for value in (b"", b"<v/>", b"<v>0</v>"):
        with pytest.raises(plg.InputError, match="sheet 'oak': row 3 holds a formula with no saved value, in B3"):
            read(tmp_path, with_cell(b'<c r="B3"><f>2+2</f>' + value + b"</c>"))
    empty_text = b'<c r="B3"><v>4</v></c><c r="C3" t="str"><f>""</f><v></v></c>'
    assert read(tmp_path, with_cell(empty_text))[0].area == 16


def test_a_workbook(tmp_path):
    found = read(
        tmp_path, workbook(oak=[["My leaf"], [], ["x", "y"], *leaf(9).tolist()], notes=[["none"]], ash=DART.tolist())
    )
    assert [each.name for each in found] == ["file_oak", "file_ash"]
    assert found[0].matches(plg.Outline(leaf(9))) and found[1].matches(plg.Outline(DART))
    with pytest.raises(plg.InputError, match="sheet 'oak': line 3"):
        read(tmp_path, workbook(oak=[[0, 0], [4, 0], [4, "four"], [0, 4]]))


# Each trial of a drawing starts the renderer, so most of those are among the slow tests.
@pytest.mark.parametrize(
    ("form", "trials"),
    [
        *((form, 15 if form == "svg" else 150) for form in one_of_each()),
        pytest.param("svg", 150, marks=pytest.mark.slow),
    ],
)
def test_a_cut_or_garbled_file_gives_outlines_or_an_input_error(tmp_path, form, trials):
    whole, rng, outcomes = one_of_each()[form], np.random.default_rng(0), set()
    assert read(tmp_path, whole)
    for trial in range(trials):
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
    files = {
        "150,000,000 pixels": b"\x89PNG\r\n\x1a\n\0\0\0\r"
        + header
        + struct.pack(">I", zlib.crc32(header))
        + b"\0\0\0\0IDAT",
        "unpacks to over 100 MiB": zipped({"a.roi": bytes(limits.MOST_BYTES + 1)}),
        "levels of nesting": b"[" * 100_000,
        "of nesting,": b"GEOMETRYCOLLECTION (POLYGON EMPTY, " * 100_000,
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
