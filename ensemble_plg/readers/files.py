"""Reading the outlines in users' files."""

from __future__ import annotations  # so that help() shows the names of types

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from ..arguments.aliases import Count, Number
from ..arguments.checks import number_within, one_of, real_number, whole_number
from ..errors import InputError
from ..shapes.outline import Outline, Point
from ..shapes.remarks import Remark
from .batches import NameOrId, Source, path_of, read_batch
from .reading import Choices
from .selection import Pick

# A pixel's value, or its colour: as (red, green, blue) from 0 to 255, or as text.
Label: TypeAlias = Number | Sequence[int] | np.ndarray


def read_outlines(
    path: Source,
    *,
    pick: Pick | None = None,
    centres: Mapping[NameOrId, Point] | Sequence[Point | None] | None = None,
    skip_bad: bool = False,
    label: Label | None = None,
    min_area: Number | None = None,
    coordinates: str | None = None,
    sample: Count | None = None,
    sample_seed: Count = 0,
) -> list[Outline]:
    r"""Read every outline in a file. One warning tells how it was read, and all that was mended or left out.

    Parameters
    ----------
    path : path, GeoDataFrame or polygons
        A picture, drawing, table, map or ROI, whose format is told by its content; or a map that is in memory.
    pick : str, int or a list of them, optional
        Only the outlines that answer to any of these: a name, an id, or an attribute as in "species=oak".
        * and ? are wild, and "species=oak,plot=3" asks for both.
    centres : dict or list, optional
        The points (x, y) that outlines grow from, in the file's coordinates: by name or id, or one for each outline.
    skip_bad : bool
        Warn of outlines that cannot be used, and go on without them.
    label : float, (red, green, blue) or str, optional
        In a picture, only the pixels of this value or colour. Each connected piece of them is an outline.
    min_area : float, optional
        The least area that is kept, in the file's units, or in square metres if those are degrees.
    coordinates : {"degrees", "flat"}, optional
        Whether the file holds longitude and latitude, which are projected. By default the file decides.
    sample : int, optional
        Only so many of the picked outlines, at random.
    sample_seed : int
        Decides which. With one seed, a larger sample holds a smaller one.

    Returns
    -------
    list of Outline
        In the file's order, each named after the file and its id or number.

    Raises
    ------
    InputError
        If the file cannot be read, nothing is picked, or an outline is bad and not skipped.

    See Also
    --------
    draw_outlines : shows what was read.
    mixture_by : groups them into species.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("crowns.wkt").write_text("POLYGON ((0 0, 6 0, 3 5, 0 0))\nPOLYGON ((9 0, 12 0, 12 4, 9 4, 9 0))")
    >>> [(crown.name, crown.area) for crown in plg.read_outlines("crowns.wkt")]
    [('crowns_1', 15.0), ('crowns_2', 12.0)]
    """
    choices = checked_choices(label, min_area, coordinates)
    return read_batch([path], choices, pick, centres, sample, sample_seed).accepted(skip_bad)


def read_outline(
    path: Source,
    name: str | None = None,
    centre: Point | None = None,
    *,
    label: Label | None = None,
    min_area: Number | None = None,
    coordinates: str | None = None,
) -> Outline:
    r"""Read the one outline in a file.

    Parameters
    ----------
    path : path, GeoDataFrame or polygons
        A picture, drawing, table, map or ROI, whose format is told by its content; or a map that is in memory.
    name : str, optional
        The shape's name; by default the file's, without its suffix.
    centre : (x, y), optional
        The point that it grows from, in the file's coordinates; by default its centroid.
    label : float, (red, green, blue) or str, optional
        In a picture, only the pixels of this value or colour.
    min_area : float, optional
        The least area that is kept, in the file's units, or in square metres if those are degrees.
    coordinates : {"degrees", "flat"}, optional
        Whether the file holds longitude and latitude, which are projected. By default the file decides.

    Returns
    -------
    Outline

    Raises
    ------
    InputError
        If the file cannot be read, or does not hold exactly one usable outline.

    See Also
    --------
    read_outlines : for a file of several.
    draw_outlines : shows what was read.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("kite.csv").write_text("x,y\n0,1\n-1,0\n0,-2\n1,0\n")
    >>> kite = plg.read_outline("kite.csv")
    >>> kite.name, kite.area
    ('kite', 3.0)
    """
    choices = checked_choices(label, min_area, coordinates)
    batch = read_batch([path], choices, centres=None if centre is None else [centre], name=name)
    if (count := len(batch.outlines) + len(batch.faults)) > 1:
        cause = f"holds several polygons ({count}); plg.read_outlines reads them all"
        raise InputError(str(Remark(str(path_of(path) or ""), cause)), "outline")
    return batch.accepted()[0]


def checked_choices(label: Label | None, min_area: Number | None, coordinates: str | None) -> Choices:
    return Choices(
        label=None if label is None else _as_typed(label),
        min_area=None if min_area is None else number_within(0, math.inf, min_area, "min_area"),
        coordinates=None if coordinates is None else one_of(("degrees", "flat"), coordinates, "coordinates"),
    )


def _as_typed(label: Label) -> str:
    """A reader gets the same text from Python as from the command line."""
    if isinstance(label, str):
        return label.strip()
    values = np.asarray(label, object).ravel().tolist()
    if len(values) == 3:
        return "#" + bytes(whole_number(value, "label", 0, 255) for value in values).hex()
    if len(values) != 1:
        raise InputError(f"is one number, or three for red, green and blue, not {label!r}", "label")
    number = real_number(values[0], "label")
    return str(int(values[0])) if number.is_integer() else str(values[0])
