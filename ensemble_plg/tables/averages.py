"""The table of a measure: a row for each case, and for each point of a curve."""

from collections.abc import Sequence

import numpy as np

from ..dataset.access import Ensemble
from ..dataset.cells import Label, plain_labels
from ..dataset.labelling import labels_of
from ..errors import InputError
from ..statistics.averages import Average, averages, ends_worth_showing
from ..statistics.trust import advice
from .for_people import naming_columns
from .notation import decimals_for, in_any_size
from .setting import FOR_PROGRAMS, Column, Value, escape_for, write_table

_NUMBERS = ("seeds", "nans", "value", "err", "low", "high")


def measure_table(ds: Ensemble, name: str, format: str, confidence: float | None, chosen: Sequence[str] | None) -> str:
    result, found = averages(ds, name, confidence or 0.95)
    if not found:
        raise InputError(f"no member of this selection has {name}", "measure")
    owners, labels, numbers, is_trimmed = [], [], [], False
    for each, of_the_run in zip(found, labels_of([(each.cell, each.made) for each in found]), strict=True):
        arrays = {key: each.cell.array(key) for key in _NUMBERS}
        first, last = ends_worth_showing(arrays["value"])
        for place, along in _points(each):
            if format not in FOR_PROGRAMS and len(place) == 1 and not first <= place[0] <= last:
                is_trimmed = True
                continue
            owners.append(each)
            labels.append({**of_the_run, **along})
            numbers.append({key: array[place].item() for key, array in arrays.items()})
    records: list[dict[str, Value]] = [
        {"shape": each.cell.shape, "aspect": each.cell.aspect}
        | {f"{key}_label" if key in own else key: label for key, label in label_by_name.items()}
        | own
        | {"trusted": each.verdict.trusted}
        for each, label_by_name, own in zip(owners, labels, numbers, strict=True)
    ]

    escape = escape_for(format)
    values = [
        each.verdict.marked(in_any_size(own["value"], own["err"])) for each, own in zip(owners, numbers, strict=True)
    ]
    level = f"{100 * (confidence or 0):g}"
    columns = [
        *naming_columns([each.cell for each in owners], labels, escape),
        Column("seeds", "seeds", [str(own["seeds"]) for own in numbers]),
        Column("NaN", "NaN", [str(own["nans"] or "") for own in numbers], "nans"),
        Column(escape(name), escape(name), values, "value"),
        Column(f"{level}%", rf"{level}\%", [_interval(own) if confidence else "" for own in numbers], "interval"),
    ]
    units = result["value"].attrs["units"]
    in_units = "" if units == "1" else f", in {escape(units)}"
    notes = [f"Means over seeds{in_units}; brackets hold one standard error, in the last digits."]
    if is_trimmed:
        notes.append("Long runs of 0 at the ends of a curve are left out.")
    if any(own["nans"] for own in numbers):
        notes.append("Members that gave NaN are counted apart, and are not in the mean.")
    return write_table(records, columns, notes + advice(each.verdict for each in found), format, chosen)


def _points(each: Average) -> list[tuple[tuple[int, ...], dict[str, Label]]]:
    """Each place along the measure's own dimensions, with its labels."""
    cell = each.cell
    axes: dict[str, Sequence[Label]] = {
        str(dim): each.species if dim == "species" and each.species else plain_labels(cell.ds[dim].values)
        for dim in cell.dims("value")
    }
    return [
        (place, {dim: labels[k] for (dim, labels), k in zip(axes.items(), place, strict=True)})
        for place in np.ndindex(*map(len, axes.values()))
    ]


def _interval(numbers: dict[str, float]) -> str:
    decimals = decimals_for(numbers["err"])
    return "" if np.isnan(numbers["low"]) else f"{numbers['low']:.{decimals}f} to {numbers['high']:.{decimals}f}"
