"""A packing's objects, as files that other programs read."""

import json
from collections.abc import Callable, Container
from dataclasses import asdict
from pathlib import Path
from typing import TextIO

import numpy as np

from .errors import InputError, RunError
from .packing import Packing
from .shapes.catalogue import MOST_DIMENSIONS

_VERTICES_AT_ONCE = 1 << 18


def _csv(packing: Packing, file: TextIO) -> None:
    packing.to_dataframe().to_csv(file, lineterminator="\n")


def _geojson(packing: Packing, file: TextIO) -> None:
    import shapely

    about = {"shape": packing.shape, "aspect": packing.aspect, "seed": packing.seed, **asdict(packing.model)}
    file.write(f'{{"type": "FeatureCollection", "packing": {json.dumps(about)}, "features": [')
    table = packing.to_dataframe().reset_index()
    step = 1 + _VERTICES_AT_ONCE // max(len(figure.vertices) for figure in packing.case.figures)
    for start in range(0, len(packing), step):
        part = slice(start, start + step)
        for row, geometry in zip(
            table[part].to_dict("records"), shapely.to_geojson(packing.polygons(part)), strict=True
        ):
            file.write(",\n" if row["n"] > 1 else "\n")
            file.write(f'{{"type": "Feature", "properties": {json.dumps(row)}, "geometry": {geometry}}}')
    file.write("\n]}\n")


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


# Each writer, and the dimensions that it serves.
_WRITERS: dict[str, tuple[Callable[[Packing, TextIO], None], Container[int]]] = {
    ".csv": (_csv, range(2, MOST_DIMENSIONS + 1)),
    ".geojson": (_geojson, [2]),
    ".json": (_geojson, [2]),
    ".xyz": (_xyz, [3]),
    ".vtk": (_vtk, [3]),
}


def check_suffix(path: Path, dimension: int | None = None) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path} should end in .csv or .geojson, or for spheres in .xyz or .vtk", "output")
    if dimension and dimension not in _WRITERS[path.suffix.lower()][1]:
        others = " or ".join(suffix for suffix, (_, served) in _WRITERS.items() if dimension in served)
        raise InputError(
            f"a {path.suffix} file cannot hold a packing in {dimension} dimensions; use {others}", "output"
        )


def export(packing: Packing, path: Path) -> None:
    """In the format that the suffix names. A write that fails leaves what was there."""
    check_suffix(path, packing.dimension)
    draft = path.with_name(f".{path.name}.draft")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            _WRITERS[path.suffix.lower()][0](packing, file)
        draft.replace(path)
    except OSError as error:
        raise RunError(f"could not write {path}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)
