"""A packing's objects, as files that other programs read."""

import json
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TextIO

from .errors import InputError, RunError
from .packing import Packing

_VERTICES_AT_ONCE = 1 << 18


def _csv(packing: Packing, file: TextIO) -> None:
    packing.to_dataframe().to_csv(file, lineterminator="\n")


def _geojson(packing: Packing, file: TextIO) -> None:
    import shapely

    about = {"shape": packing.shape, "aspect": packing.aspect, "seed": packing.seed, **asdict(packing.model)}
    file.write(f'{{"type": "FeatureCollection", "packing": {json.dumps(about)}, "features": [')
    table, step = packing.to_dataframe().reset_index(), 1 + _VERTICES_AT_ONCE // len(packing.case.figure.vertices)
    for start in range(0, len(packing), step):
        part = slice(start, start + step)
        for row, geometry in zip(
            table[part].to_dict("records"), shapely.to_geojson(packing.polygons(part)), strict=True
        ):
            file.write(",\n" if row["n"] > 1 else "\n")
            file.write(f'{{"type": "Feature", "properties": {json.dumps(row)}, "geometry": {geometry}}}')
    file.write("\n]}\n")


_WRITERS: dict[str, Callable[[Packing, TextIO], None]] = {".csv": _csv, ".geojson": _geojson, ".json": _geojson}


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path} should end in .csv or .geojson", "output")


def export(packing: Packing, path: Path) -> None:
    """In the format that the suffix names. A write that fails leaves what was there."""
    check_suffix(path)
    draft = path.with_name(f".{path.name}.draft")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            _WRITERS[path.suffix.lower()](packing, file)
        draft.replace(path)
    except OSError as error:
        raise RunError(f"could not write {path}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)
