"""Coordinate systems, as PROJ judges them. A system is the text that a file gives: a definition, or a name or code."""

import contextlib
import re
import warnings
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from .traces import Coordinates

if TYPE_CHECKING:
    from pyproj import CRS

FLAT = 'LOCAL_CS["Flat coordinates",UNIT["unknown",1]]'  # says that coordinates lie on no map
DEGREES = "longitude and latitude"  # on whatever datum
_EARTH_RADIUS = 6_378_137  # metres
_TRUE_TO_SCALE = 0.02
_POINTS_MEASURED = 1000
_UNDEFINED = re.compile(r"(?!PROJ).{0,30}undefined|EPSG:0$|None$", re.I)
_CODE = re.compile(r"(?:^|[:/#=]|EPSG[ _-]*)(\d{4,6})(?=$|[,+&])", re.I)  # and not the year in "GDA2020"
_NAMES_A_FILE = re.compile(r"(init|grids|file|model)\s*=(?!@null)|PARAMETERFILE|PROJ4_GRIDS", re.I)
# For a definition that lacks a part, or one in Arc/Info's form, which PROJ does not read.
_SAYS_DEGREES = re.compile(r'GEOGCS(?!.*"GRAD)|Projection\s+GEOGRAPHIC', re.I | re.S)


def tidied(system: str) -> str:
    """Without a byte-order mark, in either decoding; and empty if it only says that there is no system."""
    system = system.removeprefix("ï»¿").strip("\ufeff\0 \t\r\n")
    return "" if _UNDEFINED.match(system) else system


@lru_cache(maxsize=16)
def _known(system: str) -> "CRS | None":
    if not system or system == FLAT:
        return None
    import pyproj

    # PROJ would open any file that is named, and would match a mere word to any system with a like name.
    texts = [system] if re.search(r"[\[:=]", system) and not _NAMES_A_FILE.search(system) else []
    if not re.search(r"[\[\n]|proj=", system):  # names are spelled in many ways
        texts += [f"OGC:CRS{year}" for year in re.findall(r"(?:CRS:?|WGS ?)(84|83|27)$", system.upper())]
        texts += [f"EPSG:{code}" for code in _CODE.findall(system)]
    for text in texts[:3]:
        with contextlib.suppress(pyproj.exceptions.CRSError, UnicodeError):
            return pyproj.CRS(text)
    return _by_its_name(system)


def _by_its_name(name: str) -> "CRS | None":
    """Such as "GDA2020 / MGA zone 55". Only its own name will do."""
    import pyproj

    with contextlib.suppress(pyproj.exceptions.CRSError, UnicodeError):
        if re.fullmatch(r"[\w ()/+.-]{1,80}", name) and (crs := pyproj.CRS(name)).name.lower() == name.lower():
            return crs
    return None


def kind_of(system: str, otherwise: Coordinates) -> Coordinates:
    """Whether it is "flat" or in "degrees", if it says."""
    if crs := _known(system):
        return "degrees" if _is_in_degrees(crs) else "flat" if crs.is_projected or crs.is_geographic else "map"
    if system == FLAT or system.upper().startswith("PROJCS"):
        return "flat"
    return "degrees" if _SAYS_DEGREES.match(system) else otherwise


def _is_in_degrees(crs: "CRS") -> bool:
    return bool(crs.is_geographic and np.isclose(crs.axis_info[0].unit_conversion_factor, np.radians(1)))


def portable(system: str) -> str:
    """In a form that any GIS reads: its EPSG code, or else its definition. It is empty if PROJ does not know it."""
    if not (crs := _known(system)):
        return ""
    return f"EPSG:{code}" if (code := crs.to_epsg(min_confidence=100)) else crs.to_wkt()


def unit_of(system: str) -> str:
    """Of its flat coordinates, in short; or empty."""
    name = crs.axis_info[0].unit_name if (crs := _known(system)) and crs.axis_info else "unknown"
    return {"metre": "m", "foot": "ft", "US survey foot": "ft", "kilometre": "km", "unknown": ""}.get(name, name)


def short_name(system: str) -> str:
    """For messages: its EPSG code, or else its name."""
    if not (crs := _known(system)):
        return system[:40]
    return code if (code := portable(system)).startswith("EPSG:") else crs.name


def are_the_same(system: str, other: str) -> bool:
    """However each is written. Files put east first, whatever order their system declares."""
    if system == other or portable(system) == portable(other) != "":
        return True
    ours, theirs = _known(system), _known(other)
    return bool(ours and theirs and _agree(ours.to_2d(), theirs.to_2d()))


def _agree(ours: "CRS", theirs: "CRS") -> bool:
    """PROJ overlooks the order of axes only for degrees. Between datums that it cannot relate, it also does nothing."""
    import pyproj

    if ours.equals(theirs, ignore_axis_order=True):
        return True
    bases = ours.geodetic_crs, theirs.geodetic_crs
    if not (bases[0] and bases[1] and bases[0].equals(bases[1], ignore_axis_order=True)):
        return False
    with contextlib.suppress(pyproj.exceptions.ProjError):
        return pyproj.Transformer.from_crs(ours, theirs, always_xy=True).definition.startswith("proj=noop")
    return False


def scale_notes(system: str, points: np.ndarray, kind: Coordinates) -> list[str]:
    """Where sizes and shapes at these points, taken as of that kind, are not those on the ground."""
    if not (crs := _known(system)):
        return []
    if crs.is_geographic and not _is_in_degrees(crs):
        return [f"it is in {crs.name}, whose angles are in {unit_of(system)}s but are taken as {kind}; reproject it"]
    if kind == "degrees":
        ratio = crs.ellipsoid.semi_major_metre / _EARTH_RADIUS if crs.ellipsoid else 1
        elsewhere = f"its system, {crs.name}, is not of the Earth, but it is measured as if it were"
        return [f"{elsewhere}; true lengths are {ratio:.3g} times these"] if abs(ratio - 1) > _TRUE_TO_SCALE else []
    areas, stretches = _distortions(crs, points[:: 1 + len(points) // _POINTS_MEASURED])
    faults = []
    if abs((worst := max(areas, key=lambda area: abs(area - 1), default=1)) - 1) > _TRUE_TO_SCALE:
        faults.append(f"whose areas are {'up' if worst > 1 else 'down'} to {worst:.3g} times those on the ground here")
    if (worst := max(stretches, default=1)) > 1 + _TRUE_TO_SCALE:
        faults.append(f"which stretches shapes by up to {worst - 1:.0%} here")
    return [f"it is in {crs.name}, {', and '.join(faults)}"] if faults else []


def _distortions(crs: "CRS", points: np.ndarray) -> np.ndarray:
    """Of areas, and of shapes, at the points where PROJ can tell."""
    import pyproj

    with contextlib.suppress(pyproj.exceptions.ProjError), warnings.catch_warnings(action="ignore"):
        if crs.is_projected:
            projection = pyproj.Proj(crs)
            factors = projection.get_factors(*projection(points[:, 0], points[:, 1], inverse=True))
            found = np.abs([factors.areal_scale, np.divide(factors.tissot_semimajor, factors.tissot_semiminor)])
            return found[:, np.isfinite(found).all(axis=0)]
    return np.ones((2, 0))
