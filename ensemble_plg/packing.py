"""One packing, object by object."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .checks import whole_number
from .engine.grid.crowding import needle_spread
from .memory import check_packing_fits
from .model import MOST_OBJECTS, Model, with_model_options
from .shapes import Case, Polygon, make_case

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Packing:
    """Objects in the order placed: centre (x, y), angle `theta`, size `r`, and the pore area `phi` after each."""

    case: Case
    model: Model
    seed: int
    x: np.ndarray
    y: np.ndarray
    theta: np.ndarray
    r: np.ndarray
    phi: np.ndarray

    @property
    def shape(self) -> str:
        return self.case.shape

    @property
    def aspect(self) -> float:
        return self.case.aspect

    def __len__(self) -> int:
        return len(self.r)

    def __repr__(self) -> str:
        return f"<Packing of {len(self):,} × {self.case}, seed {self.seed}, phi = {self.phi[-1]:.6g}>"

    def vertices(self, which: Any = slice(None), every: int = 1) -> np.ndarray:
        """Outer boundaries over (object, vertex, xy), not wrapped into the box. An ellipse gets 128 vertices."""
        return self.placed(self.case.figure.vertices[::every], which)

    def placed(self, points: np.ndarray, which: Any = slice(None)) -> np.ndarray:
        """Where points of the figure at r = 1 lie on each object, over (object, point, xy)."""
        u, v = points.T
        x, y, theta, r = (np.atleast_1d(values[which])[:, None] for values in (self.x, self.y, self.theta, self.r))
        c, s = r * np.cos(theta), r * np.sin(theta)
        return np.stack([x + u * c - v * s, y + u * s + v * c], axis=-1)

    def polygons(self, which: Any = slice(None)) -> np.ndarray:
        """An array of Shapely polygons, with their holes, not wrapped into the box. An ellipse gets 128 vertices."""
        import shapely

        outer, *holes = (shapely.linearrings(self.placed(ring, which)) for ring in self.case.figure.rings)
        return shapely.polygons(outer, np.stack(holes, axis=-1) if holes else None)

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each object, by `n`, which counts from 1: x, y, theta, r, its area, and `phi` after it."""
        import pandas as pd

        columns = {name: getattr(self, name) for name in ("x", "y", "theta", "r")}
        columns |= {"area": self.case.figure.area * self.r**2, "phi": self.phi}
        return pd.DataFrame(columns, pd.RangeIndex(1, len(self) + 1, name="n"))


def angles_of(case: Case, placed: np.ndarray) -> np.ndarray:
    """Radians from the engine's turns: below π, but below 2π for polygons, which may lack a half-turn symmetry."""
    return 2 * np.pi * (placed["turns"] % (1.0 if isinstance(case.figure, Polygon) else 0.5))


@with_model_options
def pack(shape: Any, aspect: float = 1, objects: int = 1000, seed: int = 0, *, model: Model) -> Packing:
    """Pack `objects` objects: the very member that `simulate` runs for these arguments.

    `shape` is a name, an `Outline`, a list of vertices or a Shapely polygon. The named options are the
    model's parameters.
    """
    case = make_case(shape, aspect)
    objects, seed = whole_number(objects, "objects", 1, MOST_OBJECTS), whole_number(seed, "seed")
    model.check(case)
    check_packing_fits(objects, needle_spread(case, model))

    from .engine.machine.pages import let_go_if_large
    from .engine.packer import Packer

    _, placed = Packer(case, model).pack(seed, objects, keep=True)
    let_go_if_large()
    x, y, r, phi = (placed[name].copy() for name in ("x", "y", "r", "phi"))
    return Packing(case, model, seed, x, y, angles_of(case, placed), r, phi)
