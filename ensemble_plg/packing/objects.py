"""What a packing holds of each object. `Packing` adds all that is worked out from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from ..model import Model
from ..model.summary_axes import AXES
from ..shapes import Case, Region


@dataclass(frozen=True, eq=False, repr=False)
class Objects:
    case: Case
    model: Model
    seed: int
    x: np.ndarray
    y: np.ndarray
    theta: np.ndarray
    r: np.ndarray
    phi: np.ndarray
    born: np.ndarray | None = None
    speed: np.ndarray | None = None
    further_axes: tuple[np.ndarray, ...] = ()
    drawn_species: np.ndarray | None = None
    role: Literal["member", "surroundings", "survey"] = "member"

    @classmethod
    def of(cls, case: Case, model: Model, seed: int, columns: Mapping[str, np.ndarray]) -> Self:
        """From columns in the model's frame."""
        further = tuple(columns[axis] for axis in AXES[2 : case.dimension])
        x, y, theta, r, phi = (columns[name] for name in ("x", "y", "theta", "r", "phi"))
        species = columns.get("part", columns["species"]).astype(np.int32, copy=False) if case.mixture else None
        born, speed = columns.get("born"), columns.get("speed")
        if frame := model.frame:
            x, y = np.ascontiguousarray(frame.in_own_coordinates(np.column_stack([x, y])).T)
            r, speed = r * frame.scale, None if speed is None else speed * frame.scale
        if model.sites:  # as they were given, to the last bit
            x, y = (
                np.append(given[: len(r)], own[len(given) :])
                for given, own in zip(model.sites.points.T, (x, y), strict=True)
            )
        return cls(case, model, seed, x, y, theta, r, phi, born, speed, further, species)

    @property
    def region(self) -> Region | None:
        """Its walls, if it has any."""
        return self.model.region

    @property
    def window(self) -> Region | None:
        """The surveyed area, if it has one."""
        return self.model.window

    @property
    def dimension(self) -> int:
        """2 in the plane, and more for spheres."""
        return self.case.dimension

    @property
    def species(self) -> np.ndarray:
        """Each object's index in a mixture's `shapes`; all 0 where there is one shape."""
        return self.case.species_of_parts[self.parts] if self.case.has_groups else self.parts

    @property
    def parts(self) -> np.ndarray:
        """Each object's index in `case.parts`, which lists every outline of a species that has several."""
        return np.zeros(len(self), np.int32) if self.drawn_species is None else self.drawn_species

    @property
    def areas(self) -> np.ndarray:
        """Of each object; for spheres, volumes."""
        return np.array([figure.area for figure in self.case.figures])[self.parts] * self.r**self.dimension

    @property
    def centres(self) -> np.ndarray:
        """Over (object, axis)."""
        return np.column_stack([self.x, self.y, *self.further_axes])

    @property
    def shape(self) -> str:
        """The name of its shape or mixture."""
        return self.case.shape

    @property
    def aspect(self) -> float:
        """The long side over the short."""
        return self.case.aspect

    def __len__(self) -> int:
        return len(self.r)
