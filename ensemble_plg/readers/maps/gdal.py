"""Reading with GDAL, through pyogrio, in a process of its own.

GDAL tries every driver that it has on a file, and some of them open the files and addresses that it names. Drivers can
be switched off only as GDAL starts, and for a whole process, which would spoil a user's own GeoPandas. A process of its
own can also be capped in memory and time, and its crash is only an error here. It is given bytes, and never a path.
"""

import importlib.util
import json
import os
import pickle
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...errors import InputError, RunError
from ...errors.wording import some
from ...shapes.features import Feature
from .. import limits
from .geometries import feature_of

_KINDS = {"GPKG": "a GeoPackage", "KML": "KML", "DXF": "a DXF drawing"}
_SETTINGS = {
    "GDAL_DRIVER_PATH": "disable",  # no plug-ins
    "GDAL_CONFIG_FILE": os.devnull,
    "PROJ_NETWORK": "OFF",
    "OPENBLAS_NUM_THREADS": "1",  # each thread would count against the cap
    "DXF_ENCODING": "UTF-8",
    "DXF_MERGE_BLOCK_GEOMETRIES": "FALSE",  # so that each line of a block keeps its layer
}
_USERS_SETTINGS = re.compile("(GDAL|OGR|CPL|DXF|SQLITE)_(?!DATA$)")  # they could change what is read


class Layer(NamedTuple):
    name: str
    features: list[Feature]  # each with its number in the file as its id
    system: str  # the definition of its coordinate system


def read_layers(raw: bytes, driver: str, query: str = "") -> tuple[list[Layer], tuple[str, ...]]:
    """Those that have geometry, or the one that an SQL `query` gives; and GDAL's warnings as a note."""
    answer = _asked(driver, _all_drivers(driver), raw, query)
    if "layers" not in answer:
        raise RunError(f"this GDAL cannot be kept to its {driver} driver alone")
    limits.check_count(sum(len(each.get("fids", ())) for each in answer["layers"]), limits.MOST_FEATURES, "features")
    with limits.parsing(_KINDS[driver]), np.errstate(all="ignore"):
        geometries = [shapely.from_wkb(each.get("geometries", []), on_invalid="fix") for each in answer["layers"]]
    limits.check_count(sum(shapely.get_num_coordinates(own).sum() for own in geometries), limits.MOST_POINTS, "points")
    layers = [_layer(given, own) for given, own in zip(answer["layers"], geometries, strict=True)]
    complaints = [limits.brief(each) for each in answer["warnings"] if "file extension" not in each]  # bytes have none
    return layers, (f"GDAL warns: {some(complaints, '; ', 2)}",) if complaints else ()


def _layer(given: dict[str, Any], geometries: np.ndarray) -> Layer:
    features = [Feature(points=given["points"])] if given.get("points") else []
    for row, geometry in enumerate(geometries):
        attributes = {field: values[row] for field, values in given["columns"].items()}
        features.append(feature_of(geometry)._replace(id=str(given["fids"][row]), attributes=attributes))
    return Layer(given["name"], features, given.get("system", ""))


def _all_drivers(driver: str) -> tuple[str, ...]:
    try:
        is_installed = importlib.util.find_spec("pyogrio") is not None
    except ImportError:
        is_installed = False
    if not is_installed:
        raise _needs_the_extra(driver)
    return _listed_drivers(driver)


@cache
def _listed_drivers(driver: str) -> tuple[str, ...]:
    return tuple(_asked(driver, (), b"", "")["drivers"])


def _needs_the_extra(driver: str) -> InputError:
    return InputError(
        f'is {_KINDS[driver]}, which needs the extra maps; in the project\'s folder, run: pip install ".[maps]"'
    )


def _asked(driver: str, drivers: tuple[str, ...], raw: bytes, query: str) -> dict[str, Any]:
    """With the rest of `drivers` switched off."""
    request = {
        "driver": driver,
        "query": query,
        "features": limits.MOST_FEATURES + 1,
        "bytes": 2 * limits.MOST_BYTES,
        "memory": limits.MOST_GDAL_BYTES,
        "seconds": limits.MOST_GDAL_SECONDS,
    }
    environment = {key: each for key, each in os.environ.items() if not _USERS_SETTINGS.match(key)} | _SETTINGS
    environment["OGR_SKIP"] = ",".join(each for each in drivers if each != driver)
    environment["PYTHONPATH"] = os.pathsep.join(os.path.abspath(folder) for folder in sys.path if folder)
    program = Path(__file__).absolute().with_name("gdal_process.py")
    command = [sys.executable, "-P", str(program), json.dumps(request)]
    # GDAL looks for plug-ins and tables in the working folder, so that is none of the user's.
    done = subprocess.run(command, input=raw, env=environment, cwd=program.parent, capture_output=True)
    answer = {"kind": "MemoryError"} if done.returncode else pickle.loads(done.stdout)
    if answer.get("kind") in ("ImportError", "ModuleNotFoundError"):
        raise _needs_the_extra(driver)
    if answer.get("kind") == "MemoryError":
        room = f"{limits.MOST_GDAL_BYTES >> 20:,} MiB and {limits.MOST_GDAL_SECONDS} seconds"
        raise InputError(f"is damaged, or swells to more than can be read in {room}, which is the limit")
    if "error" in answer:
        raise limits.damaged(_KINDS[driver], re.sub(r"/vsimem/\w+", "it", answer["error"]))
    return answer
