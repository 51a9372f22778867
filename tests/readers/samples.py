"""Small files of each form, made here."""

import io
import json
import warnings
import zipfile

import numpy as np
import openpyxl
import shapefile
import shapely
from PIL import Image
from roifile import ImagejRoi

import ensemble_plg as plg

from ..reference import DART, FRAME, leaf


def inked(polygon, size=(300, 240), fineness=1):
    """The share of each pixel that the polygon covers, in a picture's coordinates."""
    x, y = ((np.arange(count * fineness) + 0.5) / fineness for count in size)
    shapely.prepare(polygon)
    return (
        shapely.contains_xy(polygon, *np.meshgrid(x, y)).reshape(size[1], fineness, size[0], fineness).mean(axis=(1, 3))
    )


def picture(pixels, kind="PNG", **options):
    Image.fromarray(pixels).save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def roi(points):
    return ImagejRoi.frompoints(np.array(points, np.float32)).tobytes()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(file := io.BytesIO())
    return file.getvalue()


def shapefile_parts(encoding="utf-8", **geometries):
    files = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files, encoding=encoding) as writer:
        writer.field("NAME")
        for name, geometry in geometries.items():
            writer.shape(shapely.orient_polygons(geometry).__geo_interface__)
            writer.record(name)
    return {suffix: file.getvalue() for suffix, file in files.items()}


def geojson(geometries, fields=None, **members):
    features = [
        {"type": "Feature", "geometry": each and each.__geo_interface__, "properties": fields[k] if fields else {}}
        for k, each in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def outlines_in(folder, content, **options):
    """Of a file named f, and all that was warned of."""
    (path := folder / "f").write_bytes(content if isinstance(content, bytes) else content.encode())
    with warnings.catch_warnings(record=True, action="always", category=plg.EnsembleWarning) as caught:
        found = plg.read_outlines(path, **options)
    assert len(caught) <= 1
    return found, "".join(str(each.message) for each in caught)


def svg(body, head=""):
    return f'{head}<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{body}</svg>'.encode()


def one_of_each():
    rows = "".join(f"{x:.3f} {y:.3f}\n" for x, y in leaf(8))
    mask = (255 * inked(shapely.Polygon(DART * 5 + 20), (40, 40))).astype(np.uint8)
    curves = "M1 1C9 0 20 5 20 20A9 9 0 0 1 2 20zM5 5v4h4z"
    return {
        "columns": f"x y\n{rows}\n{rows}".encode(),
        "ids": "".join(f"{k},{x:.2f},{y:.2f}\n" for k in (1, 2) for x, y in leaf(6)).encode(),
        "tps": f"LM=1\n1 2\nCURVES=2\nPOINTS=8\n{rows}POINTS=8\n{rows}ID=a\n".encode(),
        "wkt": f'id,WKT\n1,"{FRAME.polygon.wkt}"\n2,"{shapely.Polygon(DART).wkt}"\n'.encode(),
        "geojson": json.dumps([{"type": "Feature", "geometry": FRAME.polygon.__geo_interface__}]).encode(),
        "svg": svg(f'<g transform="scale(2 1)"><path id="a" d="{curves}"/></g><use href="#a" y="40"/>'),
        "roi": roi(leaf(8) * 10 + 20),
        "zip": zipped({"a.roi": roi(leaf(8) * 10 + 20)}),
        "shp": shapefile_parts(a=FRAME.polygon, b=shapely.Polygon(DART))["shp"],
        "xlsx": workbook(a=leaf(8).tolist()),
        "png": picture(mask),
        "tiff": picture(mask, "TIFF"),
        "jpeg": picture(mask, "JPEG"),
    }
