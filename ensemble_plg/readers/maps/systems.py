"""What a file's coordinate system says about its units."""

import re

from ...shapes.traces import Coordinates

# EPSG keeps 4000 to 4999 for systems in degrees, but for some grids in metres, which are told by their large numbers.
_EPSG_IN_DEGREES = range(4000, 5000)
_LATER_EPSG_IN_DEGREES = (6318, 6668, 6706, 7844)  # the present datums of the USA, Japan, Italy and Australia


def by_definition(wkt: str) -> Coordinates:
    """As in a .prj or a GeoPackage."""
    wkt = wkt.upper()
    if re.search(r"PROJ(CS|CRS)\s*\[", wkt):
        return "flat"
    is_on_the_globe = re.search(r"(GEOGCS|GEOGCRS|GEODCRS)\s*\[", wkt) and "UNDEFINED" not in wkt[:40]
    return "degrees" if is_on_the_globe and '"GRAD' not in wkt else "map"


def by_name(name: str) -> Coordinates:
    """Such as "EPSG:4326", "urn:ogc:def:crs:OGC:1.3:CRS84" or a bare code."""
    if re.search(r"CRS:?(84|83|27)|WGS ?84$", name, re.I):
        return "degrees"
    code = re.search(r"(?<!\d)[1-9]\d{3,5}$", name.strip())
    if not code:
        return "map"
    return "degrees" if int(code[0]) in _EPSG_IN_DEGREES or int(code[0]) in _LATER_EPSG_IN_DEGREES else "flat"
