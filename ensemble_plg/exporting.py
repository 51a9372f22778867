"""A packing's objects, as files that other programs read."""

from __future__ import annotations  # so that help() shows the names of types

import importlib.util
import json
import os
import sqlite3
import warnings
from collections.abc import Callable, Container, Iterator
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from .arguments.aliases import FilePath
from .dataset.files import real_path
from .errors import InputError, warn
from .errors.wording import some
from .host.extras import needs_extra
from .host.locks import output_lock
from .host.system import is_open_anywhere
from .host.writing import replacing
from .model import HELD_APART
from .packing import Packing
from .shapes.catalogue import MOST_DIMENSIONS
from .shapes.systems import FLAT, kind_of, portable
from .tables.notation import plain_cell

_VERTICES_AT_ONCE = 1 << 18
_LAYER = "packing"
_OTHER_TABLES = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')"  # plain SQL lists them nowhere else
_OF_THE_FORMAT = ("gpkg_", "rtree_", "sqlite_")


def _csv(packing: Packing, table: pd.DataFrame, path: Path) -> None:
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(plain_cell)
    table.rename(columns=plain_cell).to_csv(path, lineterminator="\n")


def _geojson(packing: Packing, table: pd.DataFrame, path: Path) -> None:
    about = {"shape": packing.shape, "aspect": packing.aspect, "seed": packing.seed, **packing.model.by_name()}
    about |= {name: about[name] and str(about[name]) for name in HELD_APART}
    head: dict[str, object] = {"type": "FeatureCollection", "packing": about}
    # GeoJSON has dropped this member, but without it GDAL and so QGIS take any numbers for degrees.
    head["crs"] = {"type": "name", "properties": {"name": _system_of(packing) or FLAT}}
    table = table.reset_index().astype(object)
    table = table.where(table.notna() & ~table.isin([np.inf, -np.inf]), None)  # JSON has no such numbers
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(f'{json.dumps(head).removesuffix("}")}, "features": [')
        for part in _parts(packing):
            geometries = shapely.to_geojson(shapely.orient_polygons(packing.polygons(part)))  # as RFC 7946 winds them
            for row, geometry in zip(table[part].to_dict("records"), geometries, strict=True):
                file.write(",\n" if row["n"] > 1 else "\n")
                file.write(f'{{"type": "Feature", "properties": {json.dumps(row)}, "geometry": {geometry}}}')
        file.write("\n]}\n")


def _system_of(packing: Packing) -> str:
    """That of its window, its region or its sites, in a form that GDAL reads; or empty."""
    given_by = [each for each in (packing.window, packing.region) if each and each.system]
    if not given_by:
        sites = packing.model.sites if packing.model.frame else None  # one in degrees would have been taken as flat
        return portable(sites.system) if sites and kind_of(sites.system, "map") == "flat" else ""
    frame, given = given_by[0], given_by[0].system
    if system := portable(given) or _as_gdal_reads(given):
        return system
    warn(f"the file gets no coordinate system, as the plot's is unknown: {frame.system_name[:40]!r}")
    return ""


def _as_gdal_reads(prj: str) -> str:
    """Beside a shapefile, GDAL knows older forms than PROJ does."""
    with suppress(ImportError, RuntimeError), TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        import pyogrio.raw

        pyogrio.raw.write(path := Path(folder, "empty.shp"), np.array([], object), [], [], geometry_type="Point")
        path.with_suffix(".prj").write_text(prj, "utf-8")
        return pyogrio.read_info(path)["crs"] or ""
    return ""


def _parts(packing: Packing) -> Iterator[slice]:
    step = 1 + _VERTICES_AT_ONCE // max(len(figure.vertices) for figure in packing.case.figures)
    return (slice(start, start + step) for start in range(0, len(packing), step))


def _geopackage(packing: Packing, table: pd.DataFrame, path: Path) -> None:
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyogrio.raw import write

    table, system = table.reset_index(), _system_of(packing)
    options = {"layer": _LAYER, "driver": "GPKG", "geometry_type": "Polygon", "crs": system or None}
    try:
        with warnings.catch_warnings(action="ignore"):  # of a plot that has no system
            for part in _parts(packing):
                columns = [_for_gdal(table[name][part]) for name in table]
                geometries = shapely.to_wkb(packing.polygons(part))
                write(str(path), geometries, columns, list(table), append=part.start > 0, **options)
        with closing(sqlite3.connect(path)) as database:  # GDAL adds the index last, and is silent if that fails
            database.execute(f"SELECT count(*) FROM rtree_{_LAYER}_geom")
    except (DataLayerError, DataSourceError, sqlite3.Error) as error:
        raise OSError(str(error)) from None


def _for_gdal(column: pd.Series) -> np.ndarray:
    return column.to_numpy() if column.dtype.kind in "biuf" else column.to_numpy(object, na_value=None)


def _check_geopackage(path: Path) -> None:
    """Refuse to replace one that holds, or is about to get, anything that we did not write."""
    if not importlib.util.find_spec("pyogrio"):
        raise InputError(f"a GeoPackage {needs_extra('maps')}", "output")
    # pyogrio takes such a path for one within an archive, or cuts it short, and would write to another file.
    if set("!;") & set(path.name + os.path.realpath(path)):
        raise InputError(f"GDAL cannot write to a path with ! or ; in it, as {path.resolve()} is", "output")
    in_use = InputError(f"{path} is open in another program; close it there, or give another name", "output")
    if is_open_anywhere(path):
        raise in_use
    # SQLite would play such a log into the new file, and so corrupt it.
    if logs := [log for end in ("-wal", "-journal") if (log := Path(f"{path}{end}")).exists()]:
        raise InputError(f"{logs[0]} may hold edits; open and close {path} in your GIS, or give another name", "output")
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True, timeout=0)) as database:
            database.execute("BEGIN EXCLUSIVE")
            tables = database.execute("SELECT table_name FROM gpkg_contents UNION " + _OTHER_TABLES)
            layers = [name for (name,) in tables if name != _LAYER and not name.startswith(_OF_THE_FORMAT)]
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:  # as by another user or machine
            raise in_use from None
        return  # there is no file, or it is no GeoPackage
    if layers:
        raise InputError(f"{path} has layers that would be lost ({some(layers)}); give another name", "output")


def _xyz(packing: Packing, table: pd.DataFrame, path: Path) -> None:
    """Extended XYZ, which OVITO opens with the radii and the periodic box."""
    rows = table.filter(["x", "y", "z", "r", "stopped_by"]).to_numpy()
    properties = "species:S:1:pos:R:3:radius:R:1" + ":stopped_by:I:1" * ("stopped_by" in table)
    header = f'{len(packing)}\nLattice="1 0 0 0 1 0 0 0 1" Properties={properties} pbc="T T T"'
    np.savetxt(path, rows, "X" + " %.17g" * rows.shape[1], header=header, comments="")


def _vtk(packing: Packing, table: pd.DataFrame, path: Path) -> None:
    """Points with a radius each, for ParaView's Glyph filter or its Point Gaussian view."""
    count = len(packing)
    title = f"# vtk DataFile Version 3.0\n{packing.case}, seed {packing.seed}\nASCII\nDATASET UNSTRUCTURED_GRID"
    with path.open("w", encoding="utf-8", newline="") as file:
        for heading, values, form in [
            (f"{title}\nPOINTS {count} double", packing.centres, "%.17g"),
            (f"CELLS {count} {2 * count}", np.arange(count), "1 %d"),
            (f"CELL_TYPES {count}", np.ones(count), "%d"),
            (f"POINT_DATA {count}\nSCALARS radius double 1\nLOOKUP_TABLE default", packing.r, "%.17g"),
        ]:
            np.savetxt(file, values, form, header=heading, comments="")
        if "stopped_by" in table:
            heading = "SCALARS stopped_by int 1\nLOOKUP_TABLE default"
            np.savetxt(file, table["stopped_by"], "%d", header=heading, comments="")


class _Format(NamedTuple):
    write: Callable[[Packing, pd.DataFrame, Path], None]
    dimensions: Container[int]


_FORMATS = {
    ".csv": _Format(_csv, range(2, MOST_DIMENSIONS + 1)),
    ".geojson": _Format(_geojson, [2]),
    ".json": _Format(_geojson, [2]),
    ".gpkg": _Format(_geopackage, [2]),
    ".xyz": _Format(_xyz, [3]),
    ".vtk": _Format(_vtk, [3]),
}


def check_output(path: Path, dimension: int | None = None) -> None:
    if (suffix := path.suffix.lower()) not in _FORMATS:
        raise InputError(f"{path} should end in .csv, .geojson or .gpkg, or for spheres in .xyz or .vtk", "output")
    if suffix == ".gpkg":
        _check_geopackage(path)
    if dimension and dimension not in _FORMATS[suffix].dimensions:
        others = " or ".join(other for other, each in _FORMATS.items() if dimension in each.dimensions)
        raise InputError(f"a {suffix} file cannot hold a packing in {dimension} dimensions; use {others}", "output")


def export(packing: Packing, path: FilePath, contacts: bool = False) -> Path:
    """Write a packing's objects for other programs. A write that fails leaves the file that was there.

    Parameters
    ----------
    packing
        From `pack` or `packing_from`.
    path
        Its ending names the format: .csv for a row each; .geojson or .gpkg for polygons; .xyz or .vtk for spheres.
    contacts
        Add each object's stopper, counted from 0.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Raises
    ------
    InputError
        If the format cannot hold the packing, or a GeoPackage is in use or has other layers.
    RunError
        If the disk does not take the file.

    See Also
    --------
    draw : a picture of it.

    Examples
    --------
    >>> plg.export(plg.pack("star", objects=100), "stars.csv").name
    'stars.csv'
    """
    if not isinstance(packing, Packing):
        raise InputError(f"takes a Packing, from pack or packing_from, and not a {type(packing).__name__}", "packing")
    check_output(path := real_path(path), packing.dimension)
    with output_lock(path), replacing(path) as draft:
        _FORMATS[path.suffix.lower()].write(packing, packing.to_dataframe(contacts), draft)
        check_output(path)  # a GIS may have opened it meanwhile
    return path
