"""The gauge of a point: the size at which a growing polygon reaches it. It is linear within each sector."""

from typing import Protocol

import numpy as np

from ...shapes.geometry import cross
from ..machine.compiler import as_int, inline
from ..machine.lanes import Lanes, greater

# The sector from a corner to the next: the corner, its bearing, and the gauge's gradient there.
SECTOR = np.dtype([(name, "f8") for name in ("x", "y", "bearing", "gauge_x", "gauge_y")])


class Sectored(Protocol):
    """A polygon as it grows. `box_x` and `box_y` are the half-sides of a box that holds it."""

    @property
    def sectors(self) -> np.ndarray: ...

    @property
    def first_sector(self) -> np.ndarray: ...

    @property
    def box_x(self) -> float: ...

    @property
    def box_y(self) -> float: ...


@inline
def bearing_of(x: float, y: float) -> float:
    """Rises from 0 to 4 with the angle of (x, y), at the price of one division."""
    share = x / (abs(x) + abs(y) + 1e-300)
    return 3 + share if y < 0 else 1 - share


@inline
def sector_of(polygon: Sectored, x: float, y: float) -> int:
    bearing = bearing_of(x * polygon.box_y, y * polygon.box_x)
    # Bearings run to 4, so each unit has a quarter of the table. A shift is quicker than `// 4`, which minds the sign.
    sector = as_int(polygon.first_sector[int(bearing * (len(polygon.first_sector) >> 2))])
    sector += polygon.sectors[sector + 1].bearing <= bearing  # one step is common, and takes no branch this way
    while polygon.sectors[sector + 1].bearing <= bearing:
        sector += 1
    return sector


@inline
def gauge(polygon: Sectored, sector: int, x: float, y: float) -> float:
    return polygon.sectors[sector].gauge_x * x + polygon.sectors[sector].gauge_y * y


@inline
def box_gauge(polygon: Sectored, x: Lanes, y: Lanes) -> Lanes:
    return greater(x * (1 / polygon.box_x), y * (1 / polygon.box_y))


def bearings(points: np.ndarray, box: np.ndarray) -> np.ndarray:
    """`bearing_of` each point, to the last bit, as `sector_of` scales it."""
    x, y = points[:, 0] * box[1], points[:, 1] * box[0]
    share = x / (abs(x) + abs(y) + 1e-300)
    return np.where(y < 0, 3 + share, 1 - share)


def spans(firsts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each owner's number, repeated, beside the numbers that count up from its first."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, firsts[owners] + np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def sectors_of(
    corners: np.ndarray, starts: np.ndarray, edges: np.ndarray, box: np.ndarray, fineness: int = 8
) -> tuple[np.ndarray, np.ndarray]:
    """`sectors` and `first_sector`, from each sector's first corner and the side that bounds it.

    Sectors go by rising bearing: the last one, then all twice. `first_sector` is for evenly spaced bearings,
    4 × `fineness` of them a corner. More only make the search quicker.
    """
    sectors = np.empty(len(corners), SECTOR)
    sectors["x"], sectors["y"] = corners.T
    sectors["bearing"] = bearings(corners, box)
    sectors["gauge_x"], sectors["gauge_y"] = (edges[:, ::-1] * [1, -1]).T / cross(starts, edges)
    sectors = np.roll(sectors, -sectors["bearing"].argmin())
    rounds = np.concatenate([sectors[-1:], sectors, sectors, sectors[:1]])
    rounds["bearing"][0] -= 5  # safely below 0
    rounds["bearing"][1 + len(sectors) :] = np.inf
    steps = fineness * len(corners)
    first_sector = np.searchsorted(rounds["bearing"], np.arange(4 * steps + 1) / steps - 1e-9) - 1
    return rounds, first_sector.astype(np.int16)  # an outline has at most 5000 corners
