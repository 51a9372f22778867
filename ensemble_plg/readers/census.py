"""The columns of a census beside its coordinates: rows to pick, species, radii, and all that a stem keeps."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments.names import name_meant
from ..errors import InputError
from ..errors.wording import arguments, counted, some
from ..shapes.site_faults import PARTS_A_CENSUS, Columns
from .points import Located
from .records import Table, as_a_label, labels_of
from .rows import MISSING, is_a_number

_LIKE_SPECIES = re.compile(
    r"specie|genus|taxon|latin|scientific|esp[eè]c|^(spp?|spec|sp_?code|marks?|(baum)?art)\b", re.I
)
_LIKE_SIZES = re.compile(r"radi(us|i)|diam|[dg]bh(?!id)|girth|^circ|crown|size|^(r|d|area)$", re.I)
_LIKE_SPEEDS = re.compile(r"speed|growth", re.I)
_LIKE_AN_ID = re.compile(r"tag|code|label|(?<![a-z])(id|no|nr)(?![a-z])|(tree|stem)_?id", re.I)
# A zero in front, more digits than a float holds, or a code such as 1E2.
_NO_PLAIN_NUMBER = re.compile(r"^(0\d|\+|\d{16}|\d+[eE]\d)", re.M)
_MOST_PARTS = 60


def picked_rows(table: Table, count: int, pick: Mapping[str, Any]) -> tuple[np.ndarray, list[str]]:
    """Whether each row has one of the values that are wanted, in every column that is named; and notes."""
    is_kept, notes = np.ones(count, bool), []
    for heading, wanted in pick.items():
        labels = labels_of(table.columns[table.needed(heading, "to pick by")])
        there = sorted({label for label, kept in zip(labels, is_kept, strict=True) if kept})
        chosen = set()
        for value in wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]:
            if not (own := _meaning(value, there)):
                listed = some([*map(repr, there)], most=12)
                raise InputError(f"has no row with {heading}={value} to pick; there are {listed}")
            chosen |= own
        is_kept &= np.array([label in chosen for label in labels])
        folded = {label.casefold() for label in chosen}
        if alike := [repr(label) for label in there if label.casefold() in folded and label not in chosen]:
            notes.append(f"did not pick the rows whose {heading} is spelled {some(alike)}; list each that is meant")
    if not is_kept.any():
        raise InputError("no row is picked, since no value is given")
    return is_kept, notes


def _meaning(value: object, labels: list[str]) -> set[str]:
    """The label that is spelled so; or else those that are the same number, as 0101 is for 101."""
    typed = as_a_label(value)
    if (meant := name_meant(typed, labels, "")) is not None:
        return {meant}
    numbers = {label: float(label) for label in [typed, *labels] if re.fullmatch(r"-?\d+(\.\d*)?", label)}
    return {label for label in labels if label in numbers and numbers[label] == numbers.get(typed)}


def species_of(table: Table, headings: str | Sequence[str] | None) -> tuple[list[str] | None, list[str]]:
    """A label for each row, and notes."""
    named = [headings] if isinstance(headings, str) else list(headings or ())
    if named == [""]:
        return None, []
    if not named and table.place_of("species") is None:
        if alike := [each for each in table.headings if _LIKE_SPECIES.search(each)]:
            way_in = arguments(species=alike[0])
            return None, [f"species are drawn, and not taken from {some([*map(repr, alike)])}; for that, give {way_in}"]
        return None, []
    places = [table.needed(heading, "of species") for heading in named or ["species"]]
    words = [labels_of(table.columns[k]) for k in places]
    labels = words[0] if len(words) == 1 else [" ".join(filter(None, own)) for own in zip(*words, strict=True)]
    drawn = labels.count("")
    notes = [f"no species is given for {counted(drawn, 'site')}, so it is drawn there"] if drawn else []
    if (genus := table.place_of("genus")) is not None and genus not in places:
        pairs = {pair for pair in zip(labels_of(table.columns[genus]), labels, strict=True) if all(pair)}
        if len(pairs) > len({label for _, label in pairs}):
            both = arguments(species=[table.headings[k] for k in (genus, *places)])
            notes.append(f"some species of unlike genera have one name, and are taken as one; {both} tells them apart")
    return labels, notes


def sizes_of(table: Table, given: str | ArrayLike, rows: np.ndarray, what: str) -> np.ndarray:
    """Of the table's rows, NaN where there is none. Values that are given are for all the `rows` of the source."""
    if isinstance(given, str):
        place = table.needed(given, f"for the {what}")
        sizes, cells = table.numbers([place])[:, 0], table.columns[place]
    else:
        if np.shape(given) != rows.shape:
            raise InputError(f"the {what} needs a column, or a value for each of its {counted(len(rows), 'row')}")
        cells = np.ma.filled(np.ma.array(given, object), np.nan)[rows].tolist()
        sizes = Table([what], [cells]).numbers([0])[:, 0]
    for row in np.flatnonzero(~((sizes >= 0) & (sizes < np.inf))).tolist():
        if as_a_label(cells[row]):
            cause = f"the {what} at {table.where(row)} is {cells[row]!r}"
            raise InputError(
                f"{cause}; it must be a number of 0 or more, or else be empty, so mend it or pass the values"
            )
    return sizes


def on_unused_columns(columns: Columns, has_radii: bool) -> list[str]:
    """Those that a user may take to be in use."""
    notes, numeric = [], [heading for heading, values in columns.items() if values.dtype.kind in "if"]
    if not has_radii and (sizes := list(filter(_LIKE_SIZES.search, numeric))):
        way_in = "give `radius` or `diameter`"
        notes.append(f"did not use {some([*map(repr, sizes)])}; to compare sizes with the model's, {way_in}")
    if speeds := list(filter(_LIKE_SPEEDS.search, numeric)):
        notes.append(f"did not use {some([*map(repr, speeds)])}; speeds are those of the species, or are drawn")
    return notes


def on_parts(table: Table) -> list[str]:
    """A table may hold several plots or censuses, or dead stems among the living."""
    parts = {
        heading: values
        for heading, cells in zip(table.headings, table.columns, strict=True)
        if PARTS_A_CENSUS.search(heading) and 1 < len(values := _commonest_first(cells)) <= _MOST_PARTS
    }
    listed = [f"{heading} ({some([*map(repr, values)], most=4)})" for heading, values in parts.items()]
    one = [arguments(pick={heading: values[0]}) for heading, values in parts.items()]
    return [f"took the rows of every {some(listed, ' and ', 4)}; for some alone, pick as in {one[0]}"] if parts else []


def _commonest_first(cells: Sequence[Any]) -> list[str]:
    return [label for label, _ in Counter(labels_of(cells)).most_common() if label]


def columns_of(found: Located) -> Columns:
    """Each as numbers, or else as text. One with no heading is left out, and a heading that comes again is numbered."""
    table, columns = found.table, dict[str, np.ndarray]()
    has_decimal_commas = table.delimiter == ";" or any(
        re.search(r",\d\d?$", str(cell)) for axis in found.axes for cell in table.columns[axis][:1000]
    )
    for place, heading in enumerate(table.headings):
        name, number, cells = heading, 1, table.columns[place]
        while name in columns:
            name = f"{heading}_{(number := number + 1)}"
        if place in found.axes:
            numbers: np.ndarray | None = found.points[:, found.axes.index(place)].copy()
        else:
            numbers = _numbers_in_text(table, place, has_decimal_commas) if table.rows else _numbers_in_memory(cells)
        if heading:
            columns[name] = _as_text(cells, bool(table.rows)) if numbers is None else numbers
    return columns


def _numbers_in_text(table: Table, place: int, has_decimal_commas: bool) -> np.ndarray | None:
    given = [cell for cell in table.columns[place] if cell not in MISSING]
    if not all(map(is_a_number, given[:100])) or _NO_PLAIN_NUMBER.search(text := "\n".join(given)):
        return None
    if "," in text and not has_decimal_commas:  # it may be a list
        return None
    try:
        numbers = table.numbers([place])[:, 0]
    except InputError:  # its decimal marks are mixed
        return None
    if np.isfinite(numbers).sum() < len(given):
        return None
    if len(given) == len(numbers) and not re.search(r"[^-\d\n]", text):
        return numbers.astype(np.int64)
    return None if _LIKE_AN_ID.search(table.headings[place]) else numbers  # the tags 1.1 and 1.10 are not one


def _numbers_in_memory(cells: Sequence[Any]) -> np.ndarray | None:
    are_numbers = [isinstance(cell, int | float | np.number | np.bool_) for cell in cells]
    if all(are_numbers):
        numbers = np.array(cells)
        return numbers if numbers.dtype.kind in "biuf" else None
    if any(as_a_label(cell) for cell, is_one in zip(cells, are_numbers, strict=True) if not is_one):
        return None
    numbers = np.array([cell if is_one else np.nan for cell, is_one in zip(cells, are_numbers, strict=True)], float)
    return None if (abs(numbers) > 2**53).any() else numbers  # a long id would lose digits


def _as_text(cells: Sequence[Any], is_of_a_file: bool) -> np.ndarray:
    """None where there is none."""
    if is_of_a_file:
        return np.array([None if cell in MISSING else cell for cell in cells], object)
    return np.array(
        [cell if isinstance(cell, str) else as_a_label(cell) and str(cell) or None for cell in cells], object
    )
