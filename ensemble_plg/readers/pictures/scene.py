"""A picture once its objects are told from its ground."""

from typing import NamedTuple

import numpy as np

FEWEST_PIXELS = 30  # of an object, unless the user gives a least area

Box = tuple[slice, ...]  # the rows and columns around an object


class Scene(NamedTuple):
    objects: np.ndarray  # over (row, column): 0 for the ground, and from 1 on for the objects
    contrast: np.ndarray | None = None  # with the ground, from 0 to 255; None if the objects came as labels
    ids: list[str] | None = None  # of each object from 1 on, if it came as a label
    ground: str | None = None  # its value, as `label` takes it; None if the user chose the objects
    notes: tuple[str, ...] = ()
    values: list[str] | None = None  # of each object from 1 on, if labels were read as a mask
    is_region: bool = False
