"""SVG: what is read is what a renderer shows."""

import base64

import numpy as np
import pytest
import shapely
from shapely import affinity

import ensemble_plg as plg
from ensemble_plg.readers.drawings import rendering

from ..helpers import python
from .samples import picture, svg
from .seeing import fingerprint, polygons, read, said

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
    with pytest.raises(plg.InputError, match="filled with #0000ff, #ff0000"):
        read(tmp_path, svg(halves), label="green")
    with pytest.raises(plg.InputError, match="--label needs a colour"):
        read(tmp_path, svg(halves), label="1")


def test_all_that_is_left_out_is_counted(tmp_path):
    body = (
        f'{TRIANGLE_PATH}<rect x="80" y="80" width="0.5" height="0.5"/><path d="M60 70H95" stroke="red"/>'
        '<text>a</text><text>b</text><circle cx="300" r="9"/>'
    )
    reading = read(tmp_path, svg(body))
    assert_shows(reading, TRIANGLE)
    assert all(words in said(reading) for words in ("2 texts", "1 stroke", "1 shape hidden", "1 speck; --min-area"))
    assert len(read(tmp_path, svg(body), min_area=0.2).traces) == 2
    with pytest.raises(plg.InputError, match="2 pieces below --min-area 4000"):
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


RELEASED = {
    "curves": svg('<path d="M11 11C19 10 30 15 30 30A9 9 0 0 1 12 30zM15 20v4h4z" transform="scale(2 1.5)"/>'),
    "millimetres": page(TRIANGLE_PATH, 'width="210mm" height="297mm" viewBox="0 0 210 297"'),
    "no namespace": b'<svg><path d="M-10 -10L90 10L10 90Z"/></svg>',
    "shifted": page(TRIANGLE_PATH, 'x="30" y="40" width="50" height="50" viewBox="0 0 100 100"'),
    "flipped": page(TRIANGLE_PATH, 'transform="scale(1 -1)" width="50" height="50" viewBox="0 0 100 100"'),
    "far off": page('<path d="M500010.1 4000010.2l8.1 0l-8.3 8.1z"/>', 'viewBox="500009 4000009 10 10"'),
    "named": svg('<circle id="b" cx="70" cy="70" r="9"/><path id="a" d="M5 5H40V30zM5 50H40V90z"/>'),
    "overlapping": svg('<circle cx="40" cy="40" r="19" fill="red"/><circle cx="60" cy="50" r="25" stroke="black"/>'),
    "thin neck": svg('<path d="M5 5H45V24.9995H45.2V5H90V45H45.2V25.0005H45V45H5z"/>'),
    "crescent": svg('<circle cx="50" cy="50" r="30"/><circle cx="65" cy="50" r="25" fill="white"/>'),
    "map": svg('<g stroke="white"><path d="M5 5H40V30H5z" fill="red"/><path d="M40 5H90L40 30z" fill="tan"/></g>'),
    "cells": svg('<g fill="none" stroke="red"><path d="M5 5H40V30H5z"/><path d="M40 5H90L40 30z"/></g>'),
}
FINGERPRINTS = {
    "curves": "file c5df284e4145",
    "millimetres": "file 05339960abef",
    "no namespace": "file 680265edc21e",
    "shifted": "file 4064b2b40cdf",
    "flipped": "file a810b861da79",
    "far off": "file 9a08ad3ba95b",
    "named": "file_b file_a_1 file_a_2 52431ded6be1",
    "overlapping": "file d7186f457bc3",
    "thin neck": "file dd166bde1cbc",
    "crescent": "file fe91a23d3654",
    "map": "file_1 file_2 89862d32d9de",
    "cells": "file_1 file_2 89862d32d9de",
}


@pytest.mark.parametrize("form", RELEASED)
def test_what_the_release_read_rightly_keeps_its_names_and_corners(tmp_path, form):
    assert fingerprint(tmp_path, RELEASED[form]) == FINGERPRINTS[form]


def test_no_other_file_is_opened(tmp_path, monkeypatch):
    (other := tmp_path / "other.svg").write_bytes(svg('<rect id="a" width="99" height="99"/>'))
    dot = base64.b64encode(picture(np.zeros((9, 9), np.uint8))).decode()
    links = (
        f'<image href="{other}" width="99" height="99"/><use href="{other}#a"/><style>@import "{other}";</style>'
        f'<filter id="f"><feImage href="{other}"/></filter>'
        f'<image href="data:image/png;base64,{dot}" width="99" height="99"/>'
    )
    sent = []
    render = rendering._png_of

    def checked(drawing, style):
        assert b"href" not in drawing
        sent.append(drawing)
        return render(drawing, style)

    monkeypatch.setattr(rendering, "_png_of", checked)
    reading = read(tmp_path, svg(links + f'<g filter="url(#f)">{TRIANGLE_PATH}</g>'))
    assert_shows(reading, TRIANGLE)
    assert sent and "2 embedded pictures, 1 linked file, 1 filter" in said(reading)
    with pytest.raises(plg.InputError, match="only a picture"):
        read(tmp_path, svg(links))


def test_the_limits_hold_under_a_cap_on_memory(here):
    laughs = "".join(f'<!ENTITY e{k} "{f"&e{k - 1};" * 10}">' for k in range(1, 10))
    copies = "".join(f'<g id="{k}">' + f'<use href="#{k - 1}"/>' * 10 + "</g>" for k in range(1, 10))
    tile = '<pattern id="p" width="9000" height="9000" patternUnits="userSpaceOnUse"><circle r="9000"/></pattern>'
    dots = '<pattern id="p" width=".6" height=".6" patternUnits="userSpaceOnUse"><circle r=".3"/></pattern>'
    files = {
        "entity that is nested": svg("&e9;", f'<!DOCTYPE svg [<!ENTITY e0 "ha">{laughs}]>'),
        "outside the file": svg("&a;", '<!DOCTYPE svg [<!ENTITY a SYSTEM "other.svg">]>'),
        "XML entities that swell": svg("&a;" * 200_000, f'<!DOCTYPE svg [<!ENTITY a "{"a" * 999}">]>'),
        "with its copies": svg(f'<circle id="0" r="1"/>{copies}'),
        "100 levels": svg('<g id="a"><use href="#a"/></g>'),
        "levels of nesting": svg("<g>" * 1000 + "</g>" * 1000),
        "1,024 MiB or 60 s to render": svg(f'{tile}<circle cx="50" cy="50" r="40" fill="url(#p)"/>'),
        "20,000 pieces": svg(f'{dots}<rect width="99" height="99" fill="url(#p)"/>'),
        "read 1": page(TRIANGLE_PATH, 'width="1e9" height="1e9" viewBox="0 0 100 100"'),
    }
    for number, content in enumerate(files.values()):
        (here / str(number)).write_bytes(content)
    code = f"""
import resource, ensemble_plg as plg
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
for number in range({len(files)}):
    try:
        print("read", len(plg.read_outlines(str(number))))
    except plg.InputError as error:
        print(error)
"""
    for cause, message in zip(files, python(code, OPENBLAS_NUM_THREADS="1").splitlines(), strict=True):
        assert cause in message
