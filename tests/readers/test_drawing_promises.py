"""SVG: released outlines stay as they are, no other file is opened, and the limits hold."""

import base64
import sys

import numpy as np
import pytest

import ensemble_plg as plg
from ensemble_plg.readers.drawings import rendering

from ..helpers import python
from .samples import picture, svg
from .seeing import fingerprint, read, said
from .test_drawings import TRIANGLE, TRIANGLE_PATH, assert_shows, page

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


def test_a_drawing_is_read_on_a_system_without_limits(here, monkeypatch):
    monkeypatch.delattr("psutil.RLIMIT_AS", raising=False)
    monkeypatch.setitem(sys.modules, "resource", None)
    (here / "a.svg").write_bytes(svg('<path d="M10 10h60v40z"/>'))
    assert plg.read_outline("a.svg").area == pytest.approx(1200)
