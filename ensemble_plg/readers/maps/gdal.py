"""Reading with GDAL, through pyogrio, in a process of its own.

GDAL tries every driver that it has on a file, and some of them open the files and addresses that it names. Drivers can
be switched off only as GDAL starts, and for a whole process, which would spoil a user's own GeoPandas. A process of its
own can also be capped in memory and time, and its crash is only an error here. It is given bytes, and never a path.
"""

import importlib.util
import os
import re
from functools import cache, partial
from typing import Any

import numpy as np
import shapely

from ...errors import InputError
from ...errors.wording import some
from ...host.extras import needs_extra
from ...host.limited import OverLimitError, call_limited
from ...shapes.features import Feature
from ...shapes.traces import Id
from .. import limits
from . import gdal_process
from .geometries import feature_of

_KINDS = {"GPKG": "a GeoPackage", "DXF": "a DXF drawing"}
_SETTINGS = {
    "GDAL_DRIVER_PATH": "disable",  # no plug-ins
    "GDAL_CONFIG_FILE": os.devnull,
    "PROJ_NETWORK": "OFF",
    "DXF_ENCODING": "UTF-8",
    "DXF_MERGE_BLOCK_GEOMETRIES": "FALSE",  # so that each line of a block keeps its layer
}
_USERS_SETTINGS = re.compile("(GDAL|OGR|CPL|DXF|SQLITE)_(?!DATA$)")  # they could change what is read


def read_layers(
    raw: bytes, driver: str, query: str = "", with_points: bool = False
) -> tuple[dict[str, list[Feature]], tuple[str, ...]]:
    """The features of each layer that has geometry, or those that an SQL `query` gives; and GDAL's warnings.

    A layer of points is only counted, unless it is read `with_points`.
    """
    found, warned = _asked(raw, driver, query, with_points)
    limits.check_count(sum(len(each.get("fids", ())) for each in found), limits.MOST_FEATURES, "features")
    with limits.parsing(_KINDS[driver]):
        geometries = [shapely.from_wkb(each.get("geometries", []), on_invalid="fix") for each in found]
    limits.check_count(sum(shapely.get_num_coordinates(own).sum() for own in geometries), limits.MOST_POINTS, "points")
    layers = {given["name"]: _features(given, own) for given, own in zip(found, geometries, strict=True)}
    complaints = [limits.brief(each) for each in warned if "file extension" not in each]  # bytes have none
    return layers, (f"GDAL warns: {some(complaints, '; ', 2)}",) if complaints else ()


def _features(layer: dict[str, Any], geometries: np.ndarray) -> list[Feature]:
    """Each with its number in the file as its id."""
    features = [Feature(points=range(layer["points"]))] if layer.get("points") else []
    for row, geometry in enumerate(geometries):
        own_id, fields = Id(str(layer["fids"][row])), {key: values[row] for key, values in layer["columns"].items()}
        features.append(feature_of(geometry)._replace(id=own_id, attributes=fields, system=layer["system"]))
    return features


def _asked(raw: bytes, driver: str, query: str, with_points: bool) -> tuple[list[dict[str, Any]], list[str]]:
    task = partial(gdal_process.layers_in, raw, driver, query, limits.MOST_FEATURES + 1, with_points)
    try:
        if not importlib.util.find_spec("pyogrio"):
            raise ImportError
        others = ",".join(each for each in _all_drivers() if each != driver)
        return call_limited(task, limits.MOST_GDAL_BYTES, limits.MOST_GDAL_SECONDS, _environment(skipped=others))
    except ImportError:
        raise InputError(f"is {_KINDS[driver]}, which {needs_extra('maps')}") from None
    except OverLimitError as room:
        raise InputError(f"is damaged, or swells to more than can be read in {room}, which is the limit") from None
    except ChildProcessError as error:
        raise limits.damaged(_KINDS[driver], re.sub(r"/vsimem/\w+", "it", str(error))) from None


@cache
def _all_drivers() -> list[str]:
    return call_limited(gdal_process.drivers, limits.MOST_GDAL_BYTES, limits.MOST_GDAL_SECONDS, _environment())


def _environment(skipped: str = "") -> dict[str, str]:
    kept = {key: each for key, each in os.environ.items() if not _USERS_SETTINGS.match(key)}
    return kept | _SETTINGS | {"OGR_SKIP": skipped}
