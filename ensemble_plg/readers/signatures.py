"""Naming formats by their first bytes, whether they are read or not."""

import re

from ..errors import InputError

READ = (
    "PNG, TIFF, JPEG, SVG, CSV and other columns of text, .xlsx, WKT, GeoJSON, shapefiles, GeoPackages, KML, DXF, TPS, "
    "and ImageJ's ROIs"
)

_SIGNATURES = {
    rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]": "a picture",
    rb"Iout": "an ImageJ ROI",
    rb"PK\x03\x04": "a zip archive",
    rb"\0\0\x27\x0a": "a shapefile",
    rb"SQLite format 3\0(.{52}GP|.*gpkg_contents)": "a GeoPackage",  # some writers leave the mark out
    rb"(\xef\xbb\xbf)?\s*+(999 *+(\r\n|\r|\n)[^\r\n]*+\s*+)*+0\s+SECTION": "a DXF drawing",  # 999 marks a comment
    rb"%PDF": "a PDF",
    rb"%!PS|\xc5\xd0\xd3\xc6": "PostScript",
    rb"GIF8[79]a": "a GIF",
    rb"BM....\0\0\0\0": "a BMP",
    rb"RIFF....WEBP": "a WebP picture",
    rb"....ftyp(hei|mif|avi)": "a HEIC or AVIF picture",
    rb"8BPS": "a Photoshop file",
    rb"\xd0\xcf\x11\xe0": "an old Office file, such as .xls",
    rb"SQLite format 3": "an SQLite database other than a GeoPackage",
    rb"\x89HDF|CDF[\1\2\5]": "NetCDF or HDF5",
    rb"\x93NUMPY": "a NumPy array",
    rb"MATLAB \d": "a MATLAB file",
    rb"\x1f\x8b|BZh\d|\xfd7zXZ|7z\xbc\xaf|Rar!": "compressed, by gzip or the like",
    rb"AC10\d\d|AutoCAD Binary DXF": "a CAD drawing in DWG or binary DXF",
    rb"\{\\rtf": "rich text",
    rb"ply\r?\n|solid .{0,189}facet": "a mesh",
}


def not_read(kind: str) -> InputError:
    return InputError(f"is {kind}, which is not read; these are: {READ}")


def kind_by_signature(raw: bytes) -> str:
    return next((kind for signature, kind in _SIGNATURES.items() if re.match(signature, raw, re.S)), "")
