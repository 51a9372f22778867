"""Users extend their runs from the same files, so an outline that is read rightly keeps its name and its bits."""

import hashlib

import pytest
import shapely
from roifile import ROI_TYPE, ImagejRoi

from .samples import geojson, outlines_in, roi, shapefile_parts, workbook, zipped

# No sine or root makes these, so they are the same on every machine.
RING = [(500.1, 300.7), (507.3, 301.9), (509.9, 306.1), (505.3, 305.2), (502.2, 309.4), (499.6, 305.5)]
OTHER = [(x + 20, 2 * y) for x, y in RING]
HOLED = shapely.Polygon(RING, [[(501, 303), (502, 303.1), (501.5, 304)]])
BOTH = [HOLED, shapely.Polygon(OTHER)]
ROWS, OTHER_ROWS = ("".join(f"{x} {y}\n" for x, y in ring) for ring in (RING, OTHER))
FINE = shapely.segmentize(shapely.LinearRing(RING), 1).coords[:-1]

FILES = {
    "table": f"x y\n{ROWS}\n{OTHER_ROWS}",
    "ids": "leaf;x;y\n" + "".join(f"{name};{x};{y}\n" for name, ring in (("a", RING), ("b", OTHER)) for x, y in ring),
    "workbook": workbook(oak=RING, ash=OTHER),
    "wkt": f'name,WKT\noak,"{HOLED.wkt}"\nash,"{BOTH[1].wkt}"\n',
    "lines": geojson([shapely.LineString(FINE), shapely.LinearRing(OTHER)]),
    "geojson": geojson([shapely.Point(0, 0), shapely.MultiPolygon(BOTH), HOLED], [{"id": k} for k in (7, 8, 9)]),
    "shapefile": zipped({f"a.{key}": each for key, each in shapefile_parts(Föhre=HOLED, ash=BOTH[1]).items()}),
    "closed polylines": shapefile_parts(a=HOLED.boundary, b=shapely.LineString(FINE))["shp"],
    "tps": f"LM=6\n{ROWS}IMAGE=a.jpg\nLM=0\nOUTLINES=1\nPOINTS=6\n{OTHER_ROWS}IMAGE=b.jpg\n",
    "rois": zipped({"a.roi": roi(RING), "b.roi": ImagejRoi(roitype=ROI_TYPE.OVAL, right=50, bottom=40).tobytes()}),
}
# As version 1.0.0 read them.
READINGS = {
    "table": ("f_1 f_2", "fcce7acd9323"),
    "ids": ("f_a f_b", "fcce7acd9323"),
    "workbook": ("f_oak f_ash", "fcce7acd9323"),
    "wkt": ("f_oak f_ash", "93a55c75d6d0"),
    "lines": ("f_1 f_2", "fcce7acd9323"),
    "geojson": ("f_8_1 f_8_2 f_9", "42c1532028bc"),
    "shapefile": ("f_Föhre f_ash", "93a55c75d6d0"),
    "closed polylines": ("f_1_1 f_1_2 f_2", "e3e49b21b7a0"),
    "tps": ("f_a f_b", "fcce7acd9323"),
    "rois": ("f_a f_b", "6265252b922b"),
}


@pytest.mark.parametrize("form", FILES)
def test_names_and_corners_are_those_of_version_1_0(tmp_path, form):
    found, _ = outlines_in(tmp_path, FILES[form])
    corners = b"".join(each.stored.astype("<f8").tobytes() for each in found)
    assert (" ".join(each.name for each in found), hashlib.sha256(corners).hexdigest()[:12]) == READINGS[form]
