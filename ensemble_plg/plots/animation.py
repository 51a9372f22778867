"""A packing as it grows."""

from __future__ import annotations  # so that help() shows the names of types

import os
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..arguments.aliases import Count, FilePath, Number
from ..arguments.checks import whole_number
from ..errors import InputError
from ..host.writing import replacing_figure
from ..packing import Packing
from .pictures import draw
from .style import COLUMN_INCHES, FONT_POINTS

_MILLISECONDS, _AT_THE_END = 80, 1500


def animate(packing: Packing, path: FilePath, time: Number | None = None, frames: Count = 60) -> Path:
    """Write a GIF of growth at finite speed. Of instant growth, it shows the objects arriving.

    Parameters
    ----------
    packing
        What to show.
    path
        The file, which ends in .gif.
    time
        When the film ends; by default at the last birth, or for sites alone when the last has stopped.
    frames
        How many. They are even in the root of time, since most happens early.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Raises
    ------
    InputError
        If the path does not end in .gif, or cannot be written.

    See Also
    --------
    draw : one picture.

    Examples
    --------
    >>> plg.animate(plg.pack("disk", objects=100, seed_rate=1000), "growth.gif", frames=5).name
    'growth.gif'
    """
    path = Path(os.path.expanduser(os.fsdecode(path)))
    if path.suffix.lower() not in ("", ".gif"):
        raise InputError(f"{path} should end in .gif, which is the only kind of film that is written", "output")
    steps = np.linspace(0, 1, whole_number(frames, "frames", 2, 1000))
    if time is not None:
        packing.sizes_at(time)  # which checks it
    figure = Figure(figsize=(COLUMN_INCHES, COLUMN_INCHES + 0.2), dpi=150)
    canvas, ax = FigureCanvasAgg(figure), figure.add_axes((0.02, 0.015, 0.96, 0.91))
    pictures = []
    for step in steps:
        ax.clear()
        ax.xaxis.label.set_fontsize(FONT_POINTS)
        if packing.born is None:
            draw(packing, ax, first=round(len(packing) ** step))
        else:
            draw(packing, ax, time=step**2 * (_usual_end(packing) if time is None else float(time)))
        canvas.draw()
        pictures.append(
            Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize(dither=Image.Dither.NONE)
        )
    durations = [_MILLISECONDS] * (len(pictures) - 1) + [_AT_THE_END]
    with replacing_figure(path) as draft:
        pictures[0].save(draft, "GIF", save_all=True, append_images=pictures[1:], duration=durations, loop=0)
    return path


def _usual_end(packing: Packing) -> float:
    assert packing.born is not None and packing.speed is not None
    return float(packing.born[-1] or np.max(packing.r / packing.speed) ** (1 / packing.model.growth_power))
