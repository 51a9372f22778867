"""Labels of every type, masks that cannot be guessed, and TIFFs."""

import io
import re

import numpy as np
import pytest
import shapely
import tifffile
from PIL import Image

import ensemble_plg as plg

from .samples import inked, picture
from .seeing import polygons, read, said

COLOURS = np.array([[0, 0, 0], [250, 0, 0], [0, 20, 0], [0, 0, 250], [250, 250, 0]], np.uint8)
TOUCHING = np.pad(np.kron([[1, 2], [3, 4]], np.ones((40, 20), np.uint8)), 10).astype(np.uint8)
APART = np.kron(np.pad([[4, 0, 1], [0, 0, 0], [3, 0, 0]], 1), np.ones((20, 12))).astype(np.uint8)


def tiff(pixels, **options):
    tifffile.imwrite(file := io.BytesIO(), pixels, **options)
    return file.getvalue()


def with_palette(indices, kind="PNG", **options):
    image = Image.fromarray(indices)
    image.putpalette(COLOURS.tobytes())
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def grains(rim=2):
    """A boulder of 1 and twelve pebbles, each within a rim."""
    mask = np.zeros((140, 240), np.uint8)
    mask[8:132, 8:132] = rim
    mask[10:130, 10:130] = 1
    for top in range(10, 70, 15):
        for left in range(150, 195, 15):
            mask[top - 2 : top + 12, left - 2 : left + 12] = rim
            mask[top : top + 10, left : left + 10] = 1
    return mask


def walls():
    """Nine cells, between slanting walls of one pixel."""
    y, x = np.indices((160, 160)) - 80
    on_a_wall = np.isin(x + y, (-60, -20, 20, 60)) | np.isin(x - y, (-60, -20, 20, 60))
    return (255 * (on_a_wall & (abs(x) + abs(y) <= 60))).astype(np.uint8)


@pytest.mark.parametrize(
    "content",
    [
        with_palette(TOUCHING),
        with_palette(TOUCHING, transparency=0),
        with_palette(TOUCHING, "TIFF"),
        picture(COLOURS[TOUCHING]),
        picture(255 - COLOURS[TOUCHING]),
        picture(np.dstack([COLOURS[TOUCHING], 255 * np.sign(TOUCHING)])),
        picture(np.dstack([TOUCHING] * 3)),
        tiff(TOUCHING.astype(np.float32) / 4),
        tiff(np.where(TOUCHING, TOUCHING, np.nan), compression="lzw", predictor=True),
        tiff(TOUCHING.astype(np.float16)),
        tiff(TOUCHING.astype(np.int64), compression="zlib"),
        tiff(np.where(TOUCHING, TOUCHING + np.uint64(2**63), 0), compression="zstd", tile=(16, 16), bigtiff=True),
        tiff(TOUCHING.astype(np.uint32) * 10**9, byteorder=">"),
        tiff(TOUCHING.astype(np.int8) - 1),
        tiff(COLOURS[TOUCHING].astype(np.uint16), photometric="rgb"),
        tiff(np.stack([TOUCHING, 0 * TOUCHING]), photometric="minisblack", planarconfig="separate"),
    ],
    ids=range(16),
)
def test_touching_labels_of_any_type_stay_apart(tmp_path, content):
    found = polygons(read(tmp_path, content))
    assert sorted(np.round(each.bounds).tolist() for each in found) == [
        [left, top, left + 20, top + 40] for left in (10, 30) for top in (10, 50)
    ]


def test_labels_are_named_by_their_values(tmp_path):
    def ids(content):
        return [trace.id for trace in read(tmp_path, content).traces]

    assert ids(tiff(TOUCHING * 10.0)) == ["10", "20", "30", "40"]
    assert ids(tiff(TOUCHING.astype(np.int64) * (2**60 + 1)))[0] == str(2**60 + 1)
    assert ids(picture(COLOURS[TOUCHING])) == ["0000fa", "001400", "fa0000", "fafa00"]


def test_labels_that_fill_the_picture_with_lines_between_them(tmp_path):
    labels = np.kron(np.arange(1, 10).reshape(3, 3), np.pad(np.ones((20, 20), int), (0, 1)))[:-1, :-1]
    assert [trace.id for trace in read(tmp_path, picture(labels.astype(np.uint8))).traces] == list("123456789")


@pytest.mark.parametrize(
    ("content", "label"),
    [
        (picture(TOUCHING), "1"),
        (tiff(TOUCHING * 0.1), "0.1"),
        (tiff(TOUCHING.astype(np.float32) / 10), "0.1"),
        (with_palette(TOUCHING), "1.0"),
        (with_palette(TOUCHING), "#fa0000"),
        (picture(COLOURS[TOUCHING]), "250, 0, 0"),
        (picture(COLOURS[TOUCHING], "JPEG", subsampling=0), "#fa0000"),
        (picture(TOUCHING == 1), "1"),
        (picture(TOUCHING == 1), "255"),
    ],
    ids=range(9),
)
def test_a_label_is_a_value_or_a_colour(tmp_path, content, label):
    (found,) = polygons(read(tmp_path, content, label=label))
    assert found.bounds == pytest.approx((10, 10, 30, 50), abs=0.3)


def test_a_label_that_is_not_there(tmp_path):
    for label, cause in {"7": "commonest values are 0, 1, 2, 3, 4", "red": "no colours", "oak": "a number, or"}.items():
        with pytest.raises(plg.InputError, match=cause):
            read(tmp_path, picture(TOUCHING), label=label)


@pytest.mark.parametrize("mask", [grains(), np.pad(grains()[8:132], 2, constant_values=2)])
def test_a_mask_of_classes_needs_a_label(tmp_path, mask):
    with pytest.raises(plg.InputError, match="classes .0, 1, 2.*`label` is needed"):
        read(tmp_path, picture(mask))
    assert len(read(tmp_path, picture(mask), label="1").traces) == 13
    boulder = read(tmp_path, picture(mask), label="1", min_area=101)
    assert len(boulder.traces) == 1 and "12 pieces below `min_area=101`" in said(boulder)


def test_a_rim_around_single_objects_is_left_out(tmp_path):
    labels = TOUCHING.copy()
    labels[[9, 49, 50, 90], 9:51] = labels[9:91, [9, 29, 30, 50]] = 255
    reading = read(tmp_path, picture(labels))
    assert [trace.id for trace in reading.traces] == list("1234") and "left out 255" in said(reading)


@pytest.mark.parametrize("boulder_label", [1, 2])
def test_specks_are_counted_and_a_least_area_keeps_them(tmp_path, boulder_label):
    mask = grains(rim=0)
    mask[100:, 200:] = boulder_label
    reading = read(tmp_path, picture(mask))
    assert len(reading.traces) == 2 and re.search(
        r"12 specks with an area of up to (100|97.5\d); `min_area`", said(reading)
    )
    assert len(read(tmp_path, picture(mask), min_area=50).traces) == 14


def test_a_map_of_walls_needs_a_label(tmp_path):
    with pytest.raises(plg.InputError, match="walls of 9 cells; `label` is needed.*`label=.0"):
        read(tmp_path, picture(walls()))
    reading = read(tmp_path, picture(walls()), label="0")
    assert [each.area for each in polygons(reading)] == pytest.approx([760] * 9, rel=0.02)
    assert "the background around the rest" in said(reading)
    assert "meet only at corners; `label`" in said(
        read(tmp_path, picture(np.kron(np.pad(np.eye(2), 1), np.ones((9, 9))) > 0))
    )


def test_a_mask_inside_a_margin_needs_a_label(tmp_path):
    content = picture(np.pad(APART > 0, 8, constant_values=True))
    with pytest.raises(plg.InputError, match="inside a margin.*`label`"):
        read(tmp_path, content)
    assert [each.area for each in polygons(read(tmp_path, content, label="255"))] == pytest.approx([240] * 3, rel=0.04)
    assert "inside a margin" in said(read(tmp_path, picture(np.pad(APART == 1, 8, constant_values=True))))


def test_pale_objects_beside_dark_ones_are_not_lost_in_silence(tmp_path):
    shades = (
        255 - 250 * inked(shapely.Point(70, 120).buffer(50), fineness=3) - 70 * inked(shapely.box(160, 90, 220, 150))
    )
    assert "left out fainter parts" in said(read(tmp_path, picture(shades.astype(np.uint8), "JPEG")))


OBLONG = inked(shapely.box(20, 20, 100, 60), (120, 80)) > 0.5
TURNED = Image.Exif()
TURNED[0x0112] = 6
IN_DEGREES = [
    (33550, "d", 3, (1e-4, 1e-4, 0)),
    (33922, "d", 6, (0, 0, 0, 10, 60, 0)),
    (34735, "H", 8, (1, 1, 0, 1, 1024, 0, 1, 2)),
]


@pytest.mark.parametrize(
    "content",
    [
        picture(OBLONG, dpi=(200, 100)),
        picture(OBLONG, "JPEG", dpi=(200, 100)),
        picture(OBLONG, "JPEG", dpi=(200, 100), exif=TURNED),
        picture(OBLONG, "TIFF", dpi=(200, 100)),
        tiff(OBLONG.astype(np.int64), resolution=(2, 1), resolutionunit=1),
        tiff(OBLONG.astype(np.uint8), extratags=IN_DEGREES),
    ],
    ids=range(6),
)
def test_pixels_that_are_not_square(tmp_path, content):
    reading = read(tmp_path, content)
    left, top, right, bottom = polygons(reading)[0].bounds
    assert right - left == pytest.approx(bottom - top, rel=0.01) and "as tall as they are wide" in said(reading)
    assert sorted([reading.backdrop.width / (right - left), reading.backdrop.height / (bottom - top)]) == pytest.approx(
        [1.5, 2], rel=0.01
    )


def test_the_backdrop_is_small_and_shows_low_labels(tmp_path):
    backdrop = read(tmp_path, picture(np.kron(TOUCHING, np.ones((20, 20), np.uint8)))).backdrop
    assert (backdrop.width, backdrop.height, backdrop.pixels.shape) == (1200, 2000, (1000, 600, 3))
    assert np.unique(backdrop.pixels).tolist() == [0, 64, 128, 191, 255]


def test_what_a_map_has_no_data_for_is_no_label(tmp_path):
    labels = np.pad(TOUCHING.astype(np.int16), 9, constant_values=-9999)
    reading = read(tmp_path, tiff(labels, extratags=[(42113, "s", 0, "-9999")]))
    assert [trace.id for trace in reading.traces] == list("1234") and "-9999, which it marks" in said(reading)


def test_further_pages_are_counted(tmp_path):
    assert "left out 4 more pages" in said(read(tmp_path, tiff(np.stack([TOUCHING] * 5))))
