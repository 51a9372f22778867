"""Sites, from what users give."""

from __future__ import annotations  # so that help() shows the names of types

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arguments.aliases import FilePath
from ..arguments.checks import one_of
from ..errors import InputError, warn
from ..errors.wording import as_arguments_of, counted
from ..shapes import Region, Sites, site_faults
from ..shapes.coordinates import settled
from ..shapes.outline import Geographic, clean_name
from ..shapes.systems import DEGREES, tidied
from ..shapes.traces import Trace
from . import census
from .axes import Axes
from .batches import path_of
from .points import Located, points_in, points_in_file
from .records import Frame
from .regions import RegionLike, is_hull, region_from

# A file; an array over (site, xy); a DataFrame or a dict of columns; points of Shapely or GeoPandas.
SitesLike: TypeAlias = Sites | FilePath | ArrayLike | Frame | Mapping[str, object] | Geographic | Iterable[Geographic]

_ONE_POINT = 1.0113e-8  # of the extent: the rounding of a sum, such as a quadrat's corner and an offset
_SKIPPED = {"missing": "with no position", "outside": "outside the window", "repeated": "at the position of another"}


class Census(NamedTuple):
    """What a user has said about how to read the sites."""

    species: str | Sequence[str] | None = None
    axes: Axes | None = None
    pick: Mapping[str, object] = {}
    skip: Sequence[str] = ()
    window: Region | None = None
    radius: str | ArrayLike | None = None
    diameter: str | ArrayLike | None = None
    may_lack_species: bool = False  # the usual column then stands in for the one that is named


def read_sites(
    source: SitesLike,
    species: str | Sequence[str] | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    pick: Mapping[str, object] | None = None,
    skip: str | Iterable[str] = (),
    window: RegionLike | None = None,
    radius: str | ArrayLike | None = None,
    diameter: str | ArrayLike | None = None,
) -> Sites:
    """Read the points on which objects are born at time 0, such as the stems of a mapped plot.

    `pack` and `simulate` do this themselves, so call it only to give these options, or to look at the result.
    One warning tells what was guessed, left out or not used.

    Parameters
    ----------
    source
        An array over (site, xy); a DataFrame or a dict of columns; Shapely points, a GeoSeries or a GeoDataFrame; or a
        file: a table with columns of x and y, of longitude and latitude or of WKT, or a map of points.
    species
        The column of species, or several to be joined, such as genus and epithet; by default the one headed "species".
        Where a cell is empty the species is drawn by the shares, and with "" all are.
    x, y
        The columns of the coordinates, where the headings do not tell.
    pick
        Only the rows with these values, by column. A list allows any of its values. "sheet" picks one of a workbook,
        and "layer" one of a GeoPackage.
    skip
        Leave out stems that are "missing" a position, "outside" the window, or "repeated". Of stems at one point the
        largest stays, or else the first.
    window
        The surveyed area, to tell which stems lie outside. Give it to `pack` or `simulate` too.
    radius, diameter
        A column of surveyed sizes, or a value for each row, in the unit of the coordinates; in metres for degrees.

    Returns
    -------
    Sites
        In the order given, and named after their file.

    Raises
    ------
    InputError
        If a column is not there, a size is negative or unreadable, no row is left, or stems that are not skipped have
        no position or lie outside. It names the options that get past that.

    See Also
    --------
    observed_packing : the survey as a packing.
    fit : fits the model to it.

    Examples
    --------
    >>> census = {"tag": ["007", "008", "009"], "gx": [3, 9, None], "gy": [2, 7, None], "year": [2019] * 3}
    >>> plg.read_sites(census, pick={"year": 2019}, skip="missing").table["tag"].tolist()
    ['007', '008']
    """
    return sites_from(source, census_of(species, x, y, pick, skip, window, radius, diameter))


def census_of(
    species: str | Sequence[str] | None,
    x: str | None,
    y: str | None,
    pick: Mapping[str, object] | None,
    skip: str | Iterable[str] | None,
    window: RegionLike | None,
    radius: str | ArrayLike | None,
    diameter: str | ArrayLike | None,
) -> Census:
    """The arguments of `read_sites`, checked."""
    if (x is None) != (y is None):
        raise InputError("name both of the columns, `x` and `y`", "sites")
    if radius is not None and diameter is not None:
        raise InputError("give the `radius` or the `diameter`, and not both", "sites")
    if not isinstance(pick or {}, Mapping):
        raise InputError(f'takes values by column, as in {{"year": 2019}}, not {pick!r}', "pick")
    skips = [one_of(tuple(_SKIPPED), word, "skip") for word in ([skip] if isinstance(skip, str) else skip or ())]
    if "outside" in skips and window is None:
        raise InputError("stems can be outside only of a `window`; give it too", "skip")
    area = None if window is None or is_hull(window) else region_from(window, "window")
    return Census(species, None if x is None else (str(x), str(y)), pick or {}, skips, area, radius, diameter)


def sites_from(source: SitesLike, choices: Census) -> Sites:
    if isinstance(source, Sites):
        named = (choices.species, choices.axes, choices.radius, choices.diameter)
        if any(each is not None for each in named) or choices.pick or choices.skip:
            raise InputError("are read already; give these options with their file or table", "sites")
        return source
    path, notes = path_of(source), list[str]()  # type: ignore[arg-type]
    try:
        choices = choices._replace(
            radius=_in_order(choices.radius, source), diameter=_in_order(choices.diameter, source)
        )
        if path:
            found = points_in_file(path, choices.axes, choices.pick)
        else:
            found = points_in(_with_its_index(source), choices.axes)
        return _sites_of(clean_name(path.stem) if path else "sites", found, choices, notes)
    except InputError as error:
        cause = as_arguments_of("read_sites", error.cause)
        raise InputError(f"{path}: {cause}" if path else cause, "sites") from None
    finally:  # a guess may be the cause of a refusal
        if notes:
            warn(f"the sites{f' {path}' if path else ''}: {as_arguments_of('read_sites', '; '.join(notes))}")


def _with_its_index(source: Any) -> Any:
    """An index that has a name, such as tag, is a column too."""
    names = getattr(getattr(source, "index", None), "names", [None]) if hasattr(source, "columns") else [None]
    return source if None in names or set(names) & set(source.columns) else source.reset_index()


def _in_order(values: Any, source: Any) -> Any:
    """A pandas Series goes by its index, as it does in pandas."""
    if not hasattr(values, "reindex"):
        return values
    own, rows = values.index, getattr(source, "index", None)
    if rows is None or not hasattr(
        rows, "equals"
    ):  # the source has no labels, so the Series must not have been sorted anew
        if own.dtype.kind in "iu" and not own.is_monotonic_increasing:
            raise InputError(
                "the sizes are a Series that is not in the order of its index; give .to_numpy() if it is right"
            )
        return values
    if not own.equals(rows) and not (own.is_unique and rows.isin(own).all()):
        raise InputError("the sizes are a Series whose index is not the table's; give .to_numpy() to go by their order")
    return values if own.equals(rows) else values.reindex(rows)


def _sites_of(name: str, found: Located, choices: Census, notes: list[str]) -> Sites:
    """It adds to the `notes`."""
    notes += found.table.notes
    if not len(found.points):
        raise InputError("holds no points")
    is_picked, on_spellings = census.picked_rows(found.table, len(found.points), choices.pick)
    found, radii = found.only(is_picked), None
    if choices.radius is not None:
        radii = census.sizes_of(found.table, choices.radius, is_picked, "radius")
    elif choices.diameter is not None:
        radii = census.sizes_of(found.table, choices.diameter, is_picked, "diameter") / 2
    notes += on_spellings + census.on_parts(found.table)
    is_kept = _kept(found, radii, choices, notes)
    found, radii = found.only(is_kept), None if radii is None else radii[is_kept]
    if radii is not None and (lacking := int(np.isnan(radii).sum())):
        notes.append(f"no size is given for {counted(lacking, 'stem')}, whose radius is NaN")

    species = choices.species
    if choices.may_lack_species and isinstance(species, str) and species and found.table.place_of(species) is None:
        instead = "are drawn" if found.table.place_of("species") is None else "come from the column species"
        notes.append(f"there is no column {species!r}, so their species {instead}")
        species = None
    (labels, on_species), columns = census.species_of(found.table, species), census.columns_of(found)
    notes += [*on_species, *census.on_unused_columns(columns, radii is not None)]
    return Sites.named(name, found.points, labels, _system(found), {} if [*columns] == ["x", "y"] else columns, radii)


def _kept(found: Located, radii: np.ndarray | None, choices: Census, notes: list[str]) -> np.ndarray:
    """To leave stems out unasked would thin the stand unnoticed."""
    points = found.points
    faults = [site_faults.missing(points), *([site_faults.outside(points, choices.window)] if choices.window else [])]
    is_placed = ~np.any([fault.rows for fault in faults], axis=0)
    order = np.flatnonzero(is_placed)
    if radii is not None:
        order = order[np.argsort(-np.nan_to_num(radii[order], nan=-1), kind="stable")]
    is_repeated = np.zeros(len(points), bool)
    step = _ONE_POINT * np.ptp(points[order], axis=0).max() if len(order) else 0
    is_repeated[order] = site_faults.are_repeats(np.round(points[order] / step) if step else points[order])

    # Repeats alone are refused when they are packed, since a user may only want to look at them.
    if unskipped := [fault for fault in faults if fault.rows.any() and fault.skip not in choices.skip]:
        if "repeated" not in choices.skip:
            unskipped.append(site_faults.repeated(is_repeated, points, census.columns_of(found)))
        site_faults.refuse(points, unskipped, found.table.where)
    skipped = {fault.skip: fault.rows for fault in faults} | {"repeated": is_repeated}
    is_kept = np.ones(len(points), bool)
    for word in (word for word in _SKIPPED if word in choices.skip and word in skipped and skipped[word].any()):
        count, first = counted(int(skipped[word].sum()), "stem"), found.table.where(int(skipped[word].argmax()))
        notes.append(f"left out {count} {_SKIPPED[word]}, first {first}")
        is_kept &= ~skipped[word]
    if not is_kept.any():
        raise InputError("no stem is left")
    return is_kept


def _system(found: Located) -> str:
    """They are taken in the region's coordinates, so this serves only to refuse those that are in others."""
    if system := tidied(found.system):
        return system
    if found.coordinates == "unknown":
        return ""
    (judged,), _ = settled([Trace([found.points], coordinates=found.coordinates)], None, is_a_file=True)
    return DEGREES if judged.coordinates == "degrees" else ""
