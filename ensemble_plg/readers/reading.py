"""What a reader is told, and what it gives back."""

from typing import NamedTuple

import numpy as np

from ..shapes.features import Map, traces_of
from ..shapes.outline import Point
from ..shapes.traces import Trace


class Choices(NamedTuple):
    """What a user has said about how to read a file."""

    centre: Point | None = None  # as it was given; it helps to tell whether a table is one outline
    label: str | None = None  # only the pixels of this value or colour, as it was typed
    min_area: float | None = None  # in the file's units. It takes the place of a reader's own rule on specks
    coordinates: str | None = None  # "degrees" or "flat", whatever the file says
    is_region: bool = False  # all its objects are one ground, in which every hole and its place on the map matter


class Backdrop(NamedTuple):
    """A small copy of a picture, for drawing its outlines on."""

    pixels: np.ndarray  # over (row, column, RGB), 8 bits
    width: float  # of the whole picture, in the units of its traces
    height: float


class Reading(NamedTuple):
    """All that a file holds, in its order."""

    traces: list[Trace]
    notes: tuple[str, ...] = ()  # on the file as a whole: the way it was read, and a count of what was left out
    backdrop: Backdrop | None = None
    is_sifted: bool = False  # its reader has seen to the least area, as those of pictures and drawings do

    @classmethod
    def of(cls, found: Map, keep_lines: bool = False) -> "Reading":
        traces, notes = traces_of(found.features, found.coordinates, keep_lines)
        return cls(traces, notes + found.notes)

    def noting(self, *notes: str) -> "Reading":
        return self._replace(notes=self.notes + notes)
