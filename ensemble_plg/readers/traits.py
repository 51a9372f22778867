"""A table of traits: a share, a speed and a largest size for each species of a mixture."""

from __future__ import annotations  # so that help() shows the names of types

import contextlib
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..arguments.aliases import FilePath
from ..errors import InputError, warn
from ..errors.wording import some
from ..shapes import Mixture
from ..shapes.case import distinct_names
from .batches import path_of
from .formats import bytes_of
from .records import Frame, Table, as_a_label, is_columns, read_records, table_of

# A file, a DataFrame or a dict of columns.
TraitsLike: TypeAlias = FilePath | Frame | Mapping[str, object]

_TRAITS = ("share", "speed", "largest_size")
_COLUMNS = "species, and any of share, speed and largest_size"
_NO_LIMIT = ("", "na", "<na>", "nan", "none", "inf", "infinity")  # but #N/A is a look-up that failed


class Traits(NamedTuple):
    source: str  # for messages
    species: list[str]
    values: dict[str, list[float]]  # of the columns that are there


def with_traits(mixture: Mixture, traits: TraitsLike, name: str | None = None) -> Mixture:
    """Give the species of a mixture the shares, speeds and largest sizes in a table.

    Parameters
    ----------
    mixture
        It keeps what the table has no column for.
    traits
        A file, a DataFrame or a dict of columns, with one row for each species. Its columns are `species`, and any of
        `share`, `speed` and `largest_size`. An empty largest size is none. Other columns and species get a note.
    name
        By default the mixture's own, changed so that other traits give another name.

    Returns
    -------
    Mixture

    Raises
    ------
    InputError
        If the table lacks a species, has one twice, or has a value that is no number above 0.

    See Also
    --------
    Mixture : takes traits as lists.

    Examples
    --------
    >>> plg.with_traits(plg.Mixture(["disk", "square"]), {"species": ["disk", "square"], "speed": [1, 3]}).speeds
    (1.0, 3.0)
    """
    if not isinstance(mixture, Mixture):
        raise InputError("are for the species of a Mixture, and one shape alone has none", "traits")
    return given_to([mixture], read_traits(traits), name)[0]


def read_traits(source: TraitsLike) -> Traits:
    path = path_of(source)  # type: ignore[arg-type]
    called = str(path or "the table")
    if not (path or is_columns(source)):
        raise InputError(f"must be a file, a DataFrame or a dict, with the columns {_COLUMNS}", "traits")
    try:
        table = _in_a_file(bytes_of(path)) if path else table_of(_without_an_index(source))
        traits = Traits(called, *_checked(table))
        table = table._replace(notes=(*table.notes, *_on_other_columns(table)))
    except InputError as error:
        raise InputError(f"{called}: {error.cause}", "traits") from None
    if table.notes:
        warn(f"the traits {called}: {'; '.join(table.notes)}")
    return traits


def _in_a_file(raw: bytes) -> Table:
    """A workbook's sheets of stems have a column of species too, but none of a trait."""
    try:
        return read_records(raw, _is_header)
    except InputError:
        with contextlib.suppress(InputError):
            if _names_a_trait((table := read_records(raw, _names_a_trait)).headings):
                return table
        raise


def _names_a_trait(cells: list[str]) -> bool:
    return len(cells) > 1 and any(_key(cell) in _TRAITS for cell in cells)


def _without_an_index(frame: Any) -> Any:
    """Grouping a DataFrame puts the species in its index."""
    index = getattr(getattr(frame, "index", None), "name", None)
    return frame.reset_index() if _key(str(index)) == "species" and index not in frame else frame


def _key(heading: str) -> str:
    return re.sub(r"[\s.-]+", "_", heading.lower().strip("# "))


def _is_header(cells: list[str]) -> bool:
    return len(cells) > 1 and bool({"species", *_TRAITS} & set(map(_key, cells)))


def _on_other_columns(table: Table) -> list[str]:
    """R and pandas write row numbers in a column with no heading."""
    others = [repr(heading) for heading in table.headings if _key(heading) not in ("", "species", *_TRAITS)]
    return [f"did not use {some(others)}; the columns that count are {_COLUMNS}"] if others else []


def _checked(table: Table) -> tuple[list[str], dict[str, list[float]]]:
    keys = [_key(each) for each in table.headings]
    if "species" not in keys or not set(_TRAITS) & set(keys):
        raise InputError(f"needs a header with {_COLUMNS}; its headings are {table.listed}")
    if twice := [key for key, count in Counter(keys).items() if count > 1 and key in ("species", *_TRAITS)]:
        raise InputError(f"has the column {twice[0]} twice")
    species = [as_a_label(cell) for cell in table.columns[keys.index("species")]]
    if "" in species:
        raise InputError(f"names no species in the row at {table.where(species.index(''))}")
    places = {key: keys.index(key) for key in _TRAITS if key in keys}
    values = dict(zip(places, table.numbers(list(places.values())).T.tolist(), strict=True))
    for key, column in values.items():
        for row, cell in enumerate(str(each).strip() for each in table.columns[places[key]]):
            if key == "largest_size" and cell.lower() in _NO_LIMIT:
                column[row] = math.inf
            elif not 0 < column[row] < math.inf:
                raise InputError(f"the {key} of {species[row]} must be a number above 0, not {cell or 'empty'}")
    return species, values


def given_to(mixtures: Sequence[Mixture], traits: Traits, name: str | None = None) -> list[Mixture]:
    """One table serves them all, so a species is unknown only if none of them has it."""
    places = [each.places_of(traits.species, "traits") for each in mixtures]
    names = [distinct_names([str(case) for case in each.species]) for each in mixtures]
    rows = [_rows(traits, *own) for own in zip(names, places, strict=True)]
    if unknown := [repr(label) for label, *own in zip(traits.species, *places, strict=True) if set(own) == {None}]:
        warn(
            f"the traits {traits.source}: did not use the rows of {some(unknown)}, since no mixture has such a species"
        )
    return [_changed(each, traits, own, name) for each, own in zip(mixtures, rows, strict=True)]


def _rows(traits: Traits, names: list[str], places: list[int | None]) -> list[int]:
    """The row of each species."""
    if twice := [names[place] for place, count in Counter(places).items() if place is not None and count > 1]:
        raise InputError(f"{traits.source} has more than one row for {some(twice)}", "traits")
    rows = {place: row for row, place in enumerate(places)}
    if lacking := [name for place, name in enumerate(names) if place not in rows]:
        has = some([*map(repr, traits.species)], most=10)
        raise InputError(f"{traits.source} lacks {len(lacking):,} species ({some(lacking)}); it has {has}", "traits")
    return [rows[place] for place in range(len(names))]


def _changed(mixture: Mixture, traits: Traits, rows: list[int], name: str | None) -> Mixture:
    values = {key: [column[row] for row in rows] for key, column in traits.values.items()}
    try:
        return mixture.changed(values.get("share"), values.get("speed"), values.get("largest_size"), name)
    except InputError as error:
        what = "the share " if error.option == "shares" else ""
        raise InputError(f"{traits.source}: {what}{error.cause}", "traits") from None
