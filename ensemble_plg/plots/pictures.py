"""Pictures of one packing."""

from __future__ import annotations  # so that help() shows the names of types

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from numpy.typing import ArrayLike

from ..arguments.aliases import Number
from ..errors import InputError, warn
from ..packing import Packing
from ..shapes import Figure, Region, make_case
from .colouring import GROWING, Colouring
from .looks import ink, is_dark, label_of
from .notes import mark_as_note
from .regions import add_plot, one_path
from .style import COLUMN_INCHES, new_figure, shortened

_MOST_AS_VECTORS = 5000
_PALE, _OVERLAPPING = 0.5, 0.75  # opacities
_OF_SURROUNDINGS = "0.8"
_NEEDLE = 0.07  # area over perimeter, at r = 1
_SPECK = 0.002  # below this size, in units of the box, an outline needs few corners


def draw(
    packing: Packing,
    ax: Axes | None = None,
    title: str | None = None,
    time: Number | None = None,
    first: int | None = None,
    contacts: bool = False,
    color: str | ArrayLike | None = None,
) -> Axes:
    """The box, with objects wrapped at its edges, from dark (first) to light (last) on a scale of log n.

    Sites go from dark (large) to light (small).
    A region is shown with its walls, and a window with a dashed edge and its surroundings in grey.
    A mixture has a colour for each species, and a legend if there are at most 10.

    Parameters
    ----------
    packing
        Of spheres, the slice is drawn on which all coordinates but x and y are 1/2.
    ax
        Where to draw; by default a new figure.
    title
        In place of the case, the number of objects and the seed.
    time
        Show a packing of finite speed as it then stood, with the objects that were still growing in orange.
    first
        Show only so many objects.
    contacts
        Join the centres of the objects that touch, over paler colours.
    color
        What decides the colours: a value for each object, or the name of a column of `Sites.table` or `to_dataframe`.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        For a `time` of instant growth, `contacts` of spheres, or an unknown `color`.

    See Also
    --------
    save_figure : writes it.
    animate : a film of it.

    Examples
    --------
    >>> ax = plg.draw(plg.pack("star", objects=300))
    """
    frame, colouring = packing.model.frame, Colouring.of(packing, color)
    margins = (0.4 if frame else 0.2) + 0.16 * colouring.legend_rows
    if ax is None:
        figure, ax = new_figure(height=COLUMN_INCHES * _tallness(frame) + margins)
        figure.set_layout_engine("compressed")  # for axes of a fixed aspect, the usual one may cut off the title
    count, about = len(packing), f"{len(packing):,} objects"
    colours = colouring.applied(ax, packing, time is not None)
    shown = packing
    if first is not None:
        count = min(count, first)
        shown = replace(packing, r=np.where(np.arange(len(packing)) < count, packing.r, 0))
        about = f"{count:,} objects"
    if time is not None:
        shown = replace(packing, r=packing.sizes_at(time))
        colours[shown.r < packing.r] = to_rgba(GROWING)
        growing = np.count_nonzero((shown.r > 0) & (shown.r < packing.r))
        about = f"t = {float(time):.3g}, {growing:,} of {np.count_nonzero(shown.r):,} growing"
    elif first is None and (remark := packing.on_later_objects()):
        warn(f"{remark}; give a time to see the packing as it then stood")
    if packing.dimension > 2:
        depths = sum((axis - 0.5) ** 2 for axis in packing.further_axes)
        shown = replace(packing, case=make_case("disk"), r=np.sqrt(np.maximum(shown.r**2 - depths, 0)), further_axes=())
        about = f"a slice through {count:,}"
    if contacts:
        _add_contacts(ax, packing, shown.r == packing.r)
        colours[:, 3] = _PALE
    if packing.role == "survey":
        colours[:, 3] *= _OVERLAPPING
        ax.plot(*packing.centres[~(packing.r > 0)].T, "x", color=ink(ax, "black"), markersize=2.5, markeredgewidth=0.5)
    _add_objects(ax, shown, colours)
    if others := packing.surroundings:
        others = others if time is None else replace(others, r=others.sizes_at(time))
        _add_objects(ax, others, np.tile(to_rgba(ink(ax, _OF_SURROUNDINGS)), (len(others), 1)))
    if frame:
        add_plot(ax, packing.model)
    else:
        ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect="equal")
    default = f"{shortened(label_of(packing.shape, packing.aspect), 44 - len(about))}: {about}, seed {packing.seed}"
    default = f"survey: {count:,} stems" if packing.role == "survey" else default
    heading = ax.set_title(default if title is None else title, fontsize=ax.xaxis.label.get_fontsize(), pad=3)
    if title is None:
        mark_as_note(heading)
    return ax


def _add_contacts(ax: Axes, packing: Packing, is_grown: np.ndarray) -> None:
    """In the box, a line that leaves on one side comes in on the other."""
    if packing.dimension > 2:
        raise InputError("a slice through spheres cannot show them; export them, with `contacts=True`", "contacts")
    pairs = packing.contacts()
    pairs = pairs[is_grown[pairs].all(axis=1)]
    lines, widths = packing.centres[pairs], np.clip(40 * _sizes_in_view(packing)[pairs].min(axis=1), 0.1, 0.9)
    if not packing.model.frame:
        shifts = np.round(lines[:, 1] - lines[:, 0])
        lines[:, 1] -= shifts
        wraps = shifts.any(axis=1)
        lines, widths = (
            np.concatenate([lines, (lines + shifts[:, None])[wraps]]),
            np.concatenate([widths, widths[wraps]]),
        )
    network = LineCollection(list(lines), colors=ink(ax, "black"), linewidths=widths, zorder=3)
    network.set_rasterized(len(lines) > _MOST_AS_VECTORS)
    ax.add_collection(network, autolim=False)


def _tallness(region: Region | None) -> float:
    """Height over width, within what a page can show."""
    width, height = np.ptp(np.vstack(region.walls), axis=0) if region else (1, 1)
    return float(np.clip(height / width, 0.3, 2))


def _sizes_in_view(packing: Packing) -> np.ndarray:
    """Each object's r, over the longer side of the picture."""
    frame = packing.model.frame
    return packing.r / (frame.scale * np.ptp(np.vstack(frame.walls), axis=0).max()) if frame else packing.r


def _add_objects(ax: Axes, packing: Packing, colours: np.ndarray) -> None:
    paths: list[Path] = []
    sizes = _sizes_in_view(packing)
    owners, needles = [np.empty(0, int)], np.zeros(len(packing), bool)
    for figure, objects in packing.by_species(np.arange(len(packing))):
        needles[objects] = figure.area / figure.perimeter < _NEEDLE
        for shown, own_paths in _images(packing, figure, objects, sizes[objects] * figure.circumradius):
            paths += own_paths
            owners.append(shown)
    shown = np.concatenate(owners)
    # Needles would vanish without a stroke; plump objects need one to be told apart.
    parting = to_rgba("black" if is_dark(ax) else "white")
    collection = PathCollection(
        paths,
        facecolors=colours[shown],
        edgecolors=np.where(needles[shown, None], colours[shown], parting),
        linewidths=np.minimum(0.25, np.where(needles[shown], 30, 15) * sizes[shown]),
        rasterized=np.count_nonzero(packing.r) > _MOST_AS_VECTORS,
    )
    ax.add_collection(collection, autolim=False)


def _images(
    packing: Packing, figure: Figure, objects: np.ndarray, reach: np.ndarray
) -> Iterator[tuple[np.ndarray, list[Path]]]:
    """Some of these objects, and a path for each of their periodic images that shows in the box."""
    x, y = packing.x[objects], packing.y[objects]
    corners = len(figure.vertices)
    rough = [figure.vertices[:: corners // 12]] if corners > 48 else figure.rings
    for rings, is_of_this_size in ((figure.rings, reach >= _SPECK), (rough, (0 < reach) & (reach < _SPECK))):
        points, codes = one_path(rings)
        if packing.model.frame:
            shown = objects[is_of_this_size]
            yield shown, [Path(each, codes) for each in packing.placed(points, shown)]
            continue
        for shift in product((-1, 0, 1), repeat=2):
            off_centre = np.maximum(abs(x + shift[0] - 0.5), abs(y + shift[1] - 0.5))
            if len(shown := objects[is_of_this_size & (off_centre < 0.5 + reach)]):
                yield shown, [Path(each, codes) for each in packing.placed(points, shown) + shift]
