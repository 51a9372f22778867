import numpy as np
import pytest
import shapely
from scipy import ndimage
from shapely import affinity

import ensemble_plg as plg
from ensemble_plg.readers.formats import read_file
from ensemble_plg.readers.reading import Choices

from ..reference import leaf, unit_polygon
from .samples import inked, picture
from .seeing import said

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

SOLID = shapely.Polygon(leaf() * 80 + [150, 120])
HOLED = SOLID.difference(shapely.Point(165, 150).buffer(12))


def read(folder, content, **options):
    (path := folder / "scan").write_bytes(content)
    return plg.read_outlines(path, **options)


def assert_shows(outline, polygon, within=0.02):
    """The picture's y runs downwards."""
    expected = plg.Outline(affinity.scale(polygon, 1, -1)).polygon
    assert len(outline.holes) == len(polygon.interiors)
    assert outline.centre == pytest.approx(polygon.centroid.coords[0], abs=0.3)
    assert outline.polygon.symmetric_difference(expected).area < within * expected.area


def shades(cover, ground, ink, kind=np.uint8):
    return np.rint(np.multiply.outer(cover, np.subtract(ink, ground)) + ground).astype(kind).squeeze()


@pytest.mark.parametrize(
    "save",
    [
        lambda cover: picture(cover > 0.5),
        lambda cover: picture(cover < 0.5, "TIFF", compression="group4"),
        lambda cover: picture(shades(cover > 0.5, 0, 1)),
        lambda cover: picture(shades(cover, 255, 0)),
        lambda cover: picture(shades(cover, 0, 255), "JPEG", quality=70),
        lambda cover: picture(shades(cover, 4000, 300, np.uint16)),
        lambda cover: picture(shades(cover, 0, 65535, np.uint16), "TIFF"),
        lambda cover: picture(cover.astype(np.float32), "TIFF"),
        lambda cover: picture(shades(cover, (0, 130, 0), (250, 0, 0))),  # equally bright
        lambda cover: picture(shades(cover, (9, 9, 9, 0), (9, 9, 9, 255))),
        lambda cover: picture(shades(cover, (255, 255, 255, 255), (0, 90, 0, 255))),
    ],
)
def test_a_mask_however_it_is_saved(tmp_path, save):
    (outline,) = read(tmp_path, save(inked(HOLED, fineness=3)))
    assert_shows(outline, HOLED)


@pytest.mark.parametrize("angle", [0, 7, 45])
def test_the_perimeter_has_no_staircase(tmp_path, angle):
    for shape in (shapely.Point(150, 120).buffer(100, quad_segs=64), shapely.box(70, 60, 230, 180)):
        (outline,) = read(tmp_path, picture(inked(affinity.rotate(shape, angle)) > 0.5))
        assert outline.polygon.length**2 / outline.polygon.area == pytest.approx(shape.length**2 / shape.area, rel=0.02)


def test_specks_pinholes_and_a_scanners_rim_are_no_shapes(tmp_path):
    mask = inked(HOLED) > 0.5
    mask[np.random.default_rng(0).random(mask.shape) < 0.001] ^= True
    mask[10:16, 10:16] = mask[:, -3:] = True
    (outline,) = read(tmp_path, picture(mask))
    assert_shows(outline, HOLED)
    assert all(word in said(read_file(tmp_path / "scan", Choices())) for word in ("specks", "pinholes", "1 strip"))


@pytest.mark.parametrize("grain", [0, 14])
def test_a_photographs_highlights_are_no_holes(tmp_path, grain):
    cover = inked(SOLID, fineness=3)
    glare = np.minimum(1, 1.3 * ndimage.gaussian_filter(inked(shapely.Point(150, 120).buffer(9)), 4))
    noise = np.random.default_rng(0).normal(0, grain + 0.1, (*cover.shape, 1)) * cover[..., None]
    pixels = np.clip(shades(cover * (1 - glare), (250, 250, 245), (120, 70, 40), float) + noise, 0, 255)
    (outline,) = read(tmp_path, picture(pixels.astype(np.uint8), "JPEG"))
    assert_shows(outline, SOLID)


def test_a_pen_line_is_filled(tmp_path):
    (outline,) = read(tmp_path, picture(inked(SOLID.exterior.buffer(1.2)) < 0.5))
    assert_shows(outline, SOLID, within=0.04)


def test_each_object_of_a_picture_is_an_outline_with_its_own_centre(tmp_path):
    boxes = [shapely.box(20, 20, 120, 80), shapely.box(120, 20, 160, 200), shapely.box(200, 90, 280, 170)]
    labels = sum(inked(box) * label for box, label in zip(boxes, (1, 2, 700), strict=True)).astype(np.uint16)
    found = read(tmp_path, picture(labels), centres={700: (210, 100)})
    assert [each.name for each in found] == ["scan_1", "scan_2", "scan_700"]
    assert [each.centre for each in found] == [
        pytest.approx(each, abs=0.3) for each in [(70, 50), (140, 110), (210, 100)]
    ]
    assert len(read(tmp_path, picture(labels > 0))) == 2


def test_a_picture_without_an_object_or_a_ground_is_named(tmp_path):
    with pytest.raises(plg.InputError, match="all of one colour"):
        read(tmp_path, picture(np.zeros((50, 50), np.uint8)))
    with pytest.raises(plg.InputError, match="no plain background"):
        read(tmp_path, picture(np.random.default_rng(0).integers(256, size=(90, 90), dtype=np.uint8)))


def test_a_picture_of_a_cross_has_the_exponent_of_the_cross(tmp_path):
    cross = affinity.translate(affinity.rotate(affinity.scale(unit_polygon("cross", 3), 170, 170), 23), 200, 200)
    (outline,) = read(tmp_path, picture(inked(cross, (400, 400)) > 0.5))
    ds = plg.simulate([outline], seeds=20, objects=50_000, jobs=1), plg.simulate("cross", 3, 50, 50_000, jobs=1)
    result = plg.compare(*ds)
    assert abs(result["difference"]) + 2 * result["difference_err"] < 0.002
