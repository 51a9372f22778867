"""What runs in the process that reads one file with pyogrio. `gdal.py` starts it, and says why."""

import sys
import warnings
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import numpy as np

from ...errors import RunError

_EXACT_IN_A_FLOAT = 2**53


def drivers() -> list[str]:
    return list(_pyogrio().list_drivers())


def layers_in(
    raw: bytes, driver: str, query: str, most: int, with_points: bool
) -> tuple[list[dict[str, Any]], list[str]]:
    """As plain values, with so many features at most; and GDAL's warnings."""
    if drivers() != [driver]:  # the file is not touched until all others are switched off
        raise RunError(f"this GDAL cannot be kept to its {driver} driver alone")
    with warnings.catch_warnings(record=True, action="always", category=RuntimeWarning) as caught:
        layers = [_layer(raw, "", most, sql=query)] if query else list(_all_layers(raw, most, with_points))
    return layers, list(dict.fromkeys(str(each.message) for each in caught if each.category is RuntimeWarning))


def _pyogrio() -> ModuleType:
    # It would import all of these that it finds, which takes longer than the reading.
    absent: dict[str, Any] = dict.fromkeys(["geopandas", "pandas", "pyarrow", "pyproj", "shapely"])
    sys.modules.update(absent)
    import pyogrio

    return pyogrio


def _all_layers(raw: bytes, room: int, with_points: bool) -> Iterator[dict[str, Any]]:
    for name, kind in _pyogrio().list_layers(raw):  # a table with no geometry has no kind
        if kind and kind.startswith("Point") and not with_points:  # there may be millions
            yield {"name": name, "points": _pyogrio().read_info(raw, layer=name, force_feature_count=True)["features"]}
        elif kind and room > 0:
            yield (layer := _layer(raw, name, room, layer=name))
            room -= len(layer["fids"])


def _layer(raw: bytes, name: str, most: int, **which: str) -> dict[str, Any]:
    read = _pyogrio().raw.read
    about, fids, geometries, columns = read(raw, max_features=most, return_fids=True, datetime_as_string=True, **which)
    values = {}
    for field, column, kind in zip(about["fields"], columns, about["dtypes"], strict=True):
        values[field] = _values(column, str(kind))
        if str(kind) == "int64" and column.dtype.kind == "f" and (abs(column) >= _EXACT_IN_A_FLOAT).any():
            exact = _without_gaps(raw, name, field, most)
            values[field] = [exact.get(fid) for fid in fids.tolist()]
    system = about["crs"] or ""
    return {"name": name, "fids": fids.tolist(), "geometries": geometries.tolist(), "columns": values, "system": system}


def _without_gaps(raw: bytes, layer: str, field: str, most: int) -> dict[int, int]:
    """By the feature's number. Read so, whole numbers keep all their digits."""
    read = _pyogrio().raw.read
    quoted = field.replace('"', '""')
    is_given = f'"{quoted}" IS NOT NULL'
    _, fids, _, (column,) = read(raw, layer=layer, columns=[field], where=is_given, max_features=most, return_fids=True)
    return dict(zip(fids.tolist(), column.tolist(), strict=True))


def _values(column: Any, kind: str) -> list[object]:
    """A column with gaps comes as floats, whatever it was declared as."""
    if column.dtype.kind == "M":
        return [None if np.isnat(day) else str(day) for day in column]
    if column.dtype.kind == "f":
        restore = bool if kind == "bool" else int if kind.startswith("int") else float
        return [None if np.isnan(value) else restore(float(str(value))) for value in column]
    return [value if isinstance(value, str | int) else None for value in column.tolist()]
