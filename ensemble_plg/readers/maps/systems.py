"""What a file's coordinate system says about its units."""

import re

from ...shapes.traces import Coordinates

# EPSG keeps 4000 to 4999 for systems in degrees, but for some grids in metres, which are told by their large numbers.
_EPSG_IN_DEGREES = range(4000, 5000)
_LATER_EPSG_IN_DEGREES = (6318, 6668, 6706, 7844)  # the present datums of the USA, Japan, Italy and Australia
_FLAT_EPSG = (range(2000, 3800), range(20100, 33000))  # elsewhere, its codes for degrees and for metres are mixed
_MERCATOR = (3395, 3785, 3857, 102100, 900913)  # of the whole world, as on web maps


def by_definition(wkt: str) -> Coordinates:
    """As in a .prj or a GeoPackage."""
    wkt = wkt.upper()
    if re.search(r"PROJ(CS|CRS)\s*\[", wkt):
        return "mercator" if re.search(r"(PSEUDO|WEB|WORLD).MERCATOR", wkt) else "flat"
    is_on_the_globe = re.search(r"(GEOGCS|GEOGCRS|GEODCRS)\s*\[", wkt) and "UNDEFINED" not in wkt[:40]
    return "degrees" if is_on_the_globe and '"GRAD' not in wkt else "map"


def by_name(name: str) -> Coordinates:
    """Such as "EPSG:4326", "urn:ogc:def:crs:OGC:1.3:CRS84" or a bare code. A second code is that of the heights."""
    if re.search(r"CRS:?(84|83|27)|WGS ?84$", name, re.I):
        return "degrees"
    found = re.search(r"(?<!\d)[1-9]\d{3,5}(?=$|[,+&])", name.strip())
    if not found:
        return "map"
    code = int(found[0])
    if code in _EPSG_IN_DEGREES or code in _LATER_EPSG_IN_DEGREES:
        return "degrees"
    if code in _MERCATOR:
        return "mercator"
    return "flat" if any(code in block for block in _FLAT_EPSG) else "code"
