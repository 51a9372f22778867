"""The table of species: each one's share of the ground, beside its share of the seeds."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import xarray as xr

from ..dataset.cells import Label, label_in_words
from ..dataset.labelling import labels_of
from ..statistics.species import TOO_RARE, Ground, grounds
from ..statistics.trust import advice
from .notation import with_error
from .setting import Column, Value, escape_for, write_table

_NOTES = [
    "The seed share is that of the nuclei, and the ground share that of the area of the last tenth of the objects.",
    "Brackets hold one standard error over random seeds.",
    "A species with a gain above 1 takes more of the cover than it has of the nuclei.",
]


class _Row(NamedTuple):
    mixture: Ground
    labels: Mapping[str, Label]
    number: int
    name: str
    share: float
    error: float
    seed_share: float
    is_trusted: bool


def species_table(members: xr.Dataset, format: str, chosen: Sequence[str] | None) -> str:
    mixtures, rows = grounds(members), []
    for each, labels in zip(mixtures, labels_of([(each.cell, each.made) for each in mixtures]), strict=True):
        numbers = each.cell.ds["species"].values
        for place, name in each.species():
            share, error, seed_share = (float(array[place]) for array in (each.share, each.error, each.seed_share))
            rows.append(
                _Row(each, labels, int(numbers[place]), name, share, error, seed_share, bool(each.trusted[place]))
            )
    notes = _NOTES + advice(each.verdict for each in mixtures)
    if any(each.is_rare.any() for each in mixtures):
        notes.append(f"? Some species are rare: {TOO_RARE}.")
    return write_table([_record(row) for row in rows], _columns(rows, format), notes, format, chosen)


def _marked(row: _Row, text: str) -> str:
    return text if row.is_trusted else f"{text} ?"


def _record(row: _Row) -> dict[str, Value]:
    return {
        "shape": row.mixture.cell.shape,
        **row.labels,
        "species": row.number,
        "species_name": row.name,
        "seeds": row.mixture.seeds,
        "seed_share": row.seed_share,
        "share": row.share,
        "share_err": row.error,
        "trusted": row.is_trusted,
    }


def _columns(rows: list[_Row], format: str) -> list[Column]:
    escape = escape_for(format)
    cells = {
        "mixture": [escape(row.mixture.cell.shape or "") for row in rows],
        **{escape(name): [escape(label_in_words(row.labels[name])) for row in rows] for name in rows[0].labels},
        "species": [escape(row.name or str(row.number)) for row in rows],
        "seeds": [str(row.mixture.seeds) for row in rows],
        "seed share": [f"{row.seed_share:.4g}" for row in rows],
        "ground share": [_marked(row, with_error(row.share, row.error)) for row in rows],
        "gain": list(map(_gain, rows)),
    }
    return [Column(heading, heading, own) for heading, own in cells.items()]


def _gain(row: _Row) -> str:
    return _marked(row, with_error(row.share / row.seed_share, row.error / row.seed_share)) if row.seed_share else ""
