"""A packing's objects, as files that other programs read."""

import importlib.util
import json
import sqlite3
import warnings
from collections.abc import Callable, Container, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from .errors import InputError, RunError
from .errors.wording import some
from .packing import Packing
from .shapes.catalogue import MOST_DIMENSIONS

_VERTICES_AT_ONCE = 1 << 18
_LAYER = "packing"


def _csv(packing: Packing, file: TextIO) -> None:
    packing.to_dataframe().to_csv(file, lineterminator="\n")


def _geojson(packing: Packing, file: TextIO) -> None:
    import shapely

    about = {"shape": packing.shape, "aspect": packing.aspect, "seed": packing.seed, **packing.model.by_name()}
    about["region"] = packing.region and str(packing.region)
    head: dict[str, object] = {"type": "FeatureCollection", "packing": about}
    if packing.region and packing.region.system:  # GeoJSON has dropped this member, but GDAL and so QGIS read it
        head["crs"] = {"type": "name", "properties": {"name": packing.region.system}}
    file.write(f'{json.dumps(head).removesuffix("}")}, "features": [')
    table = packing.to_dataframe().reset_index()
    for part in _parts(packing):
        for row, geometry in zip(
            table[part].to_dict("records"), shapely.to_geojson(packing.polygons(part)), strict=True
        ):
            file.write(",\n" if row["n"] > 1 else "\n")
            file.write(f'{{"type": "Feature", "properties": {json.dumps(row)}, "geometry": {geometry}}}')
    file.write("\n]}\n")


def _parts(packing: Packing) -> Iterator[slice]:
    step = 1 + _VERTICES_AT_ONCE // max(len(figure.vertices) for figure in packing.case.figures)
    return (slice(start, start + step) for start in range(0, len(packing), step))


def _geopackage(packing: Packing, path: Path) -> None:
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyogrio.raw import write

    table, system = packing.to_dataframe().reset_index(), packing.region.system if packing.region else ""
    options = {"layer": _LAYER, "driver": "GPKG", "geometry_type": "Polygon", "crs": system or None}
    try:
        with warnings.catch_warnings(action="ignore"):  # of the draft's suffix, and of a plot that has no system
            for part in _parts(packing):
                columns = [table[name].to_numpy()[part] for name in table]
                geometries = shapely.to_wkb(packing.polygons(part))
                write(str(path), geometries, columns, list(table), append=part.start > 0, **options)
    except (DataLayerError, DataSourceError) as error:
        raise OSError(0, str(error)) from None


def _other_layers(path: Path) -> list[str]:
    """Those of a GeoPackage that is there already, vector or raster, which we did not write."""
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            return [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents") if name != _LAYER]
    except sqlite3.Error:
        return []


def _xyz(packing: Packing, file: TextIO) -> None:
    """Extended XYZ, which OVITO opens with the radii and the periodic box."""
    file.write(f'{len(packing)}\nLattice="1 0 0 0 1 0 0 0 1" Properties=species:S:1:pos:R:3:radius:R:1 pbc="T T T"\n')
    np.savetxt(file, np.column_stack([packing.centres, packing.r]), "X" + " %.17g" * 4)


def _vtk(packing: Packing, file: TextIO) -> None:
    """Points with a radius each, for ParaView's Glyph filter or its Point Gaussian view."""
    count = len(packing)
    file.write(f"# vtk DataFile Version 3.0\n{packing.case}, seed {packing.seed}\nASCII\nDATASET UNSTRUCTURED_GRID\n")
    for heading, values, form in [
        (f"POINTS {count} double", packing.centres, "%.17g"),
        (f"CELLS {count} {2 * count}", np.arange(count), "1 %d"),
        (f"CELL_TYPES {count}", np.ones(count), "%d"),
        (f"POINT_DATA {count}\nSCALARS radius double 1\nLOOKUP_TABLE default", packing.r, "%.17g"),
    ]:
        np.savetxt(file, values, form, header=heading, comments="")


def _as_text(write: Callable[[Packing, TextIO], None], packing: Packing, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        write(packing, file)


class _Format(NamedTuple):
    write: Callable[[Packing, Path], None]
    dimensions: Container[int]


_FORMATS = {
    ".csv": _Format(partial(_as_text, _csv), range(2, MOST_DIMENSIONS + 1)),
    ".geojson": _Format(partial(_as_text, _geojson), [2]),
    ".json": _Format(partial(_as_text, _geojson), [2]),
    ".gpkg": _Format(_geopackage, [2]),
    ".xyz": _Format(partial(_as_text, _xyz), [3]),
    ".vtk": _Format(partial(_as_text, _vtk), [3]),
}


def check_output(path: Path, dimension: int | None = None) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path} should end in .csv, .geojson or .gpkg, or for spheres in .xyz or .vtk", "output")
    if path.suffix.lower() == ".gpkg" and not importlib.util.find_spec("pyogrio"):
        raise InputError(
            'a GeoPackage needs the extra maps; in the project\'s folder, run: pip install ".[maps]"', "output"
        )
    if path.suffix.lower() == ".gpkg" and (layers := _other_layers(path)):
        raise InputError(f"{path} has layers that would be lost ({some(layers)}); give another name", "output")
    if dimension and dimension not in _FORMATS[path.suffix.lower()].dimensions:
        others = " or ".join(suffix for suffix, each in _FORMATS.items() if dimension in each.dimensions)
        raise InputError(
            f"a {path.suffix} file cannot hold a packing in {dimension} dimensions; use {others}", "output"
        )


def export(packing: Packing, path: Path) -> None:
    """In the format that the suffix names. A write that fails leaves what was there."""
    check_output(path, packing.dimension)
    draft = path.with_name(f".{path.name}.draft")
    try:
        draft.unlink(missing_ok=True)
        _FORMATS[path.suffix.lower()].write(packing, draft)
        draft.replace(path)
    except OSError as error:
        raise RunError(f"could not write {path}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)
