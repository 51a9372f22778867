"""SVG: what is read is what a renderer shows."""

import numpy as np
import pytest
import shapely
from shapely import affinity

import ensemble_plg as plg

from .samples import svg
from .seeing import polygons, read, said

RING = shapely.box(10, 10, 50, 70).difference(shapely.box(20, 20, 30, 30))
BOTH_WAYS = "M10 10H50V70H10zM20 20V30H30V20z"
ONE_WAY = "M10 10H50V70H10zM20 20H30V30H20z"
TRIANGLE, TRIANGLE_PATH = shapely.Polygon([(10, 10), (90, 10), (10, 90)]), '<path d="M10 10L90 10L10 90Z"/>'


def disk(x, y, radius):
    return shapely.Point(x, y).buffer(radius, quad_segs=64)


def page(body, size):
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{body}</svg>'.encode()


def assert_shows(reading, *expected):
    for found, polygon in zip(polygons(reading), expected, strict=True):
        assert len(found.interiors) == len(polygon.interiors)
        assert found.symmetric_difference(polygon).area < 4e-3 * polygon.area


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f'<path d="{BOTH_WAYS}"/>', [RING]),
        (f'<path d="{ONE_WAY}" fill-rule="evenodd"/>', [RING]),
        (f'<path d="{ONE_WAY}"/>', [RING.envelope]),
        (f'<rect width="100%" height="100%"/><path d="{BOTH_WAYS}" fill="white"/>', [RING]),
        (f'<path d="{BOTH_WAYS}" fill="white"/>', [RING]),
        (f'<path d="{BOTH_WAYS}" fill="none" stroke="red"/>', [RING]),
        ('<rect x="10" y="10" width="40" height="60" fill="green"/><path d="M20 20V30H30V20z" fill="#fff"/>', [RING]),
        ('<path d="M10 10H50V70H10z" fill="none" stroke="red"/><path d="M0 0L9 9" stroke="red"/>', [RING.envelope]),
        ('<path d="M10 10H50V70H10V15" fill="none" stroke="red"/>', [RING.envelope]),
        ('<path d="M10 10H50V50H10z"/><path d="M10 30H50V70H10z" fill="red"/><text>a</text>', [RING.envelope]),
        ('<path d="M0 0H9V9H0z"/><path d="M9 0H30V9H9z"/>', [shapely.box(0, 0, 9, 9), shapely.box(9, 0, 30, 9)]),
        (
            '<g transform="translate(40 30)"><circle r="10" transform="skewX(45) scale(2 1)"/></g>',
            [affinity.affine_transform(disk(0, 0, 10), [2, 1, 0, 1, 40, 30])],
        ),
        ('<path d="M0 0Q10 40 20 0z"/>', [shapely.Polygon([(x, x * (20 - x) / 5) for x in np.linspace(0, 20, 99)])]),
        ('<path d="M10 10H50V70H10z" fill="none" stroke="red" stroke-dasharray="3"/>', [RING.envelope]),
        ('<path d="M10 10H50V70H10z" style="fill:none;stroke:red;stroke-width:0.001;"/>', [RING.envelope]),
        (f'<circle cx="40" cy="45" r="60" fill="white"/><path d="{BOTH_WAYS}"/>', [RING]),
        (
            '<symbol id="a" overflow="visible"><circle r="10"/></symbol><use href="#a" x="20" y="30"/>'
            '<mask><circle r="50"/></mask><circle r="70" display="none"/><image href="other.png"/>',
            [disk(20, 30, 10)],
        ),
        (f'{TRIANGLE_PATH}<circle cx="80" cy="80" r="15" fill="white"/>', [TRIANGLE]),
        (f'<g opacity="0.2">{TRIANGLE_PATH}</g>', [TRIANGLE]),
        (
            f'{TRIANGLE_PATH}<rect x="20" y="20" width="70" height="70" class="h"/><style>.h{{fill:none}}</style>',
            [TRIANGLE],
        ),
        (f'<rect x="5" y="5" width="90" height="90" fill="none" stroke="red"/>{TRIANGLE_PATH}', [TRIANGLE]),
        (
            f'<filter id="f"><feGaussianBlur stdDeviation="5"/></filter><g style="filter:url(#f)">{TRIANGLE_PATH}</g>',
            [TRIANGLE],
        ),
    ],
)
def test_paths_that_agree_with_the_rendering_keep_their_corners(tmp_path, body, expected):
    reading = read(tmp_path, svg(body))
    assert_shows(reading, *expected)
    assert "traced from the rendering" not in said(reading)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            '<clipPath id="c"><rect width="50" height="100"/></clipPath>'
            '<circle cx="50" cy="50" r="40" clip-path="url(#c)"/>',
            [disk(50, 50, 40) & shapely.box(0, 0, 50, 100)],
        ),
        (
            '<mask id="m"><circle cx="30" cy="40" r="20" fill="#fff"/></mask>'
            '<rect width="90" height="70" mask="url(#m)"/>',
            [disk(30, 40, 20)],
        ),
        (
            '<symbol id="s" viewBox="0 0 100 100"><circle cx="50" cy="50" r="50"/></symbol>'
            '<use href="#s" x="10" y="10" width="30" height="30"/>'
            '<use href="#s" x="55" y="20" width="30" height="30"/>',
            [disk(25, 25, 15), disk(70, 35, 15)],
        ),
        (
            '<circle cx="50" cy="50" r="20"/><path d="M50 50H98" stroke="black" stroke-width="2"/>',
            [disk(50, 50, 20) | shapely.box(50, 49, 98, 51)],
        ),
        ('<circle cx="50" cy="50" r="20" stroke="black" stroke-width="10"/>', [disk(50, 50, 25)]),
        (
            '<rect width="100" height="100" fill="white"/>'
            '<circle cx="50" cy="50" r="30" fill="white" stroke="black"/><circle cx="40" cy="50" r="8"/>',
            [disk(50, 50, 30.5)],
        ),
        (
            '<path d="M10 10H50V70M50 70H10V10" fill="none" stroke="red" stroke-linecap="square"/>',
            [shapely.box(9.5, 9.5, 50.5, 70.5)],
        ),
        (
            '<symbol id="a"><circle r="10"/></symbol><use href="#a" x="20" y="30"/>',  # a symbol clips what it holds
            [disk(20, 30, 10) & shapely.box(20, 30, 100, 100)],
        ),
        ('<circle cx="100" cy="50" r="30"/>', [disk(100, 50, 30) & shapely.box(0, 0, 100, 100)]),
    ],
)
def test_elsewhere_the_rendering_is_traced_with_a_note(tmp_path, body, expected):
    reading = read(tmp_path, svg(body))
    assert_shows(reading, *expected)
    assert all("traced from the rendering" in trace.notes[0] for trace in reading.traces)


@pytest.mark.parametrize(
    "size", ['width="1em" height="1em" viewBox="0 0 100 100"', 'width="100%" viewBox="0 0 100 100"', "", 'width="0"']
)
def test_the_size_of_the_page(tmp_path, size):
    assert_shows(read(tmp_path, page(TRIANGLE_PATH, size)), TRIANGLE)


def test_a_background_on_a_page_with_only_a_width(tmp_path):
    body = f'<rect width="100" height="100" fill="#eee"/>{TRIANGLE_PATH}'
    reading = read(tmp_path, page(body, 'width="400" viewBox="0 0 100 100"'))
    assert plg.Outline.of(reading.traces[0], "a").matches(plg.Outline(affinity.scale(TRIANGLE, 1, -1)))
    assert "1 rectangle as the background" in said(reading)


def test_an_illustration_in_several_colours_gives_its_silhouette(tmp_path):
    halves = '<path d="M10 10H50V40H10z" fill="red"/><path d="M10 40H50V70H10z" fill="blue"/>'
    spots = '<circle cx="30" cy="30" r="8" fill="white"/><circle cx="30" cy="60" r="1" fill="white"/>'
    for body in (halves, halves + spots):
        reading = read(tmp_path, svg(body))
        assert_shows(reading, RING.envelope)
        assert "silhouette" in said(reading)
    assert_shows(read(tmp_path, svg(halves), label="0,0,255"), shapely.box(10, 40, 50, 70))
    with pytest.raises(plg.InputError, match="filled with '#0000ff', '#ff0000'"):
        read(tmp_path, svg(halves), label="green")
    with pytest.raises(plg.InputError, match="`label` needs a colour"):
        read(tmp_path, svg(halves), label="1")


def test_all_that_is_left_out_is_counted(tmp_path):
    body = (
        f'{TRIANGLE_PATH}<rect x="80" y="80" width="0.5" height="0.5"/><path d="M60 70H95" stroke="red"/>'
        '<text>a</text><text>b</text><circle cx="300" r="9"/>'
    )
    reading = read(tmp_path, svg(body))
    assert_shows(reading, TRIANGLE)
    assert all(words in said(reading) for words in ("2 texts", "1 stroke", "1 shape hidden", "1 speck with an area"))
    assert len(read(tmp_path, svg(body), min_area=0.2).traces) == 2
    with pytest.raises(plg.InputError, match="2 pieces below `min_area=4000`"):
        read(tmp_path, svg(body), min_area=4000)
    with pytest.raises(plg.InputError, match="holds no outline; left out 1 stroke"):
        read(tmp_path, svg('<path d="M5 5L50 60 95 9" fill="none" stroke="red"/>'))


def test_a_line_that_was_saved_as_a_thin_shape_is_named(tmp_path):
    reading = read(tmp_path, svg('<path d="M10 10H50V70H10zM11 11V69H49V11z"/>'))
    assert len(reading.traces[0].rings) == 2 and "only thin bands" in said(reading)


def test_the_plain_entities_of_a_drawing_program_are_read(tmp_path):
    head = '<?xml version="1.0" encoding="iso-8859-1"?><!DOCTYPE svg PUBLIC "a" "none.dtd" [<!ENTITY ink "fill:red">]>'
    assert_shows(read(tmp_path, svg(f'<path d="{BOTH_WAYS}" style="&ink;"/>', head)), RING)


def test_an_outline_keeps_its_id_beside_one_that_is_corrected(tmp_path):
    body = (
        '<circle cx="300" r="9"/><path d="M5 5H40V30z"/><circle cx="70" cy="70" r="9" stroke="red" stroke-width="9"/>'
    )
    assert [trace.id for trace in read(tmp_path, svg(body)).traces] == ["2", "3"]
