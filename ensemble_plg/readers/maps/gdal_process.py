"""The program that reads one file with pyogrio. `gdal.py` starts it, and says why.

It takes a request as its argument and the file on standard input. It answers with a pickle of plain values.
"""

import contextlib
import json
import pickle
import sys
import warnings
from typing import Any


def main() -> None:
    request = json.loads(sys.argv[1])
    _cap(request["memory"], request["seconds"])
    # pyogrio would import all of these that it finds, which takes longer than the reading.
    absent: dict[str, Any] = dict.fromkeys(["geopandas", "pandas", "pyarrow", "pyproj", "shapely"])
    sys.modules.update(absent)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            answer = _answer(request)
        complaints = [str(each.message) for each in caught if each.category is RuntimeWarning]
        reply = pickle.dumps(answer | {"warnings": list(dict.fromkeys(complaints))})
    except Exception as error:
        reply = pickle.dumps({"error": str(error)[:1000], "kind": type(error).__name__})
    if len(reply) > request["bytes"]:
        reply = pickle.dumps({"error": "", "kind": "MemoryError"})
    sys.stdout.buffer.write(reply)


def _cap(memory: int, seconds: int) -> None:
    with contextlib.suppress(ImportError):
        import resource

        for kind, most in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0)):
            present, hard = resource.getrlimit(kind)
            with contextlib.suppress(ValueError, OSError):  # not every system has each of them
                resource.setrlimit(kind, (most if present == resource.RLIM_INFINITY else min(most, present), hard))


def _answer(request: dict[str, Any]) -> dict[str, Any]:
    import pyogrio

    drivers = list(pyogrio.list_drivers())
    if drivers != [request["driver"]]:  # the file is not touched until all others are switched off
        return {"drivers": drivers}
    raw = sys.stdin.buffer.read()
    if request["query"]:
        return {"layers": [_layer(raw, "", request["features"], sql=request["query"])]}
    layers, room = [], request["features"]
    for name, kind in pyogrio.list_layers(raw):
        if kind is None:  # a table with no geometry
            continue
        if kind.startswith("Point"):  # there may be millions, and they are only counted
            points = pyogrio.read_info(raw, layer=name, force_feature_count=True)["features"]
            layers.append({"name": name, "points": points})
        elif room > 0:
            layers.append(_layer(raw, name, room, layer=name))
            room -= len(layers[-1]["fids"])
    if request["driver"] == "GPKG":
        systems = _systems(raw)
        layers = [layer | {"system": systems.get(layer["name"].lower(), "")} for layer in layers]
    return {"layers": layers}


def _layer(raw: bytes, name: str, most: int, **which: str) -> dict[str, Any]:
    from pyogrio.raw import read

    about, fids, geometries, columns = read(raw, max_features=most, return_fids=True, datetime_as_string=True, **which)
    fields = zip(about["fields"], columns, about["dtypes"], strict=True)
    return {
        "name": name,
        "fids": fids.tolist(),
        "geometries": geometries.tolist(),
        "columns": {field: _values(column, str(kind)) for field, column, kind in fields},
    }


def _values(column: Any, kind: str) -> list[object]:
    """A column with gaps comes as floats, whatever it was declared as."""
    import numpy as np

    if column.dtype.kind == "M":
        return [None if np.isnat(day) else str(day) for day in column]
    if column.dtype.kind == "f":
        restore = bool if kind == "bool" else int if kind.startswith("int") else float
        return [None if np.isnan(value) else restore(float(str(value))) for value in column]
    return [value if isinstance(value, str | int) else None for value in column.tolist()]


def _systems(raw: bytes) -> dict[str, str]:
    """Each layer's coordinate system. pyogrio gives only its code, which does not tell degrees from metres."""
    from pyogrio.raw import read

    query = "SELECT table_name, definition FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)"
    tables, definitions = read(raw, sql=query)[3]
    return {table.lower(): definition or "" for table, definition in zip(tables, definitions, strict=True)}


if __name__ == "__main__":
    main()
