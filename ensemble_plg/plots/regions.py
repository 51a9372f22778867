"""A region or a window in a picture: its edge, its obstacles and its scale."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from ..model import Model
from ..shapes import Region
from ..shapes.systems import unit_of
from .looks import Look, ink
from .style import small_font

_SPACINGS_SHOWN = 1.5  # beyond a window


def add_plot(ax: Axes, model: Model) -> None:
    """The picture then shows the model's frame, its own way up."""
    frame = model.frame
    assert frame
    corners = np.vstack(frame.walls)
    margin = _SPACINGS_SHOWN / math.sqrt(model.site_count) if model.window else 0.01 * np.ptp(corners, axis=0)
    shown = frame.in_own_coordinates(np.vstack([corners - margin, corners + margin]))
    (left, bottom), (right, top) = shown.min(axis=0), shown.max(axis=0)
    stretch = 1 / math.cos(math.radians((bottom + top) / 2)) if frame.kind == "degrees" else 1
    ax.set(xlim=(left, right), ylim=(top, bottom) if frame.kind == "y_down" else (bottom, top), aspect=stretch)
    ax.set(xticks=[], yticks=[], frame_on=False)
    if model.region:
        _add_edge(ax, model.region, "-")
        _add_obstacles(ax, model.region)
    if model.window:
        _add_edge(ax, model.window, "--")
    if frame not in (Region.square(), Region.disk()):
        _add_scale_bar(ax, frame, right - left)


def _add_edge(ax: Axes, area: Region, dashes: str) -> None:
    look: Look = {"fill": False, "edgecolor": ink(ax, "black"), "linewidth": 0.7, "joinstyle": "round", "ls": dashes}
    rings = [area.in_own_coordinates(ring) for ring in area.walls]
    ax.add_artist(Circle((0, 0), 1, **look) if area.kind == "disk" else PathPatch(Path(*one_path(rings)), **look))


def _add_obstacles(ax: Axes, region: Region) -> None:
    rings = [region.in_own_coordinates(ring) for ring in region.walls]
    if holes := [ring for ring, is_hole in zip(rings, region.are_holes, strict=True) if is_hole]:
        # An island within a hole is ground again, and is drawn over it.
        hatched: Look = {"facecolor": ink(ax, "0.82"), "edgecolor": ink(ax, "0.45"), "hatch": "//////", "linewidth": 0}
        ax.add_artist(PathPatch(Path(*one_path(holes)), zorder=0.2, label="obstacles", **hatched))
        ax.add_artist(PathPatch(Path(*one_path(rings)), zorder=0.3, facecolor=ax.get_facecolor(), linewidth=0))


def _add_scale_bar(ax: Axes, region: Region, width: float) -> None:
    """Under the picture. It is of a round length, and `width` is the picture's in the units of its x."""
    ends = np.array([[0.0, 0.0], [1e-4, 0.0]])
    per_unit = np.diff(region.in_own_coordinates(ends)[:, 0]).item() / (1e-4 * region.scale)  # of r, along x
    most = width / per_unit / 4
    power = 10 ** math.floor(math.log10(most))
    length = power * max(step for step in (1, 2, 5) if step * power <= most)
    unit = {"degrees": "m", "y_down": "px"}.get(region.kind) or unit_of(region.system)
    words = f"{length / 1000:g} km" if unit == "m" and length >= 1000 else f"{length:g} {unit}".strip()
    look: Look = {
        "frameon": False,
        "color": ink(ax, "black"),
        "fontproperties": {"size": small_font(ax)},
        "sep": 2,
        "borderpad": 0,
    }
    place: Look = {"loc": "upper right", "bbox_to_anchor": (1, 0), "bbox_transform": ax.transAxes}
    ax.add_artist(AnchoredSizeBar(ax.transData, length * per_unit, words, **look, **place))


def one_path(rings: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Points and codes. Holes run the other way round, so they stay empty."""
    path = Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings))
    return np.asarray(path.vertices), np.asarray(path.codes)
