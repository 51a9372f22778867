"""A measure of two dimensions."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from .grids import panels_for
from .scales import axis_label, is_geometric
from .series import Series, doubts_in_words, wrapped
from .style import all_shortened, plain, small_font


def as_images(result: xr.Dataset, series: Sequence[Series], dims: list[str], ax: Axes | None, notes: list[str]) -> Axes:
    """A panel for each case, on one scale of colours. The first dimension runs across, as x does in a histogram."""
    result = result.sortby([dim for dim in dims if result[dim].dtype.kind in "iuf"])
    finite = result["value"].values[np.isfinite(result["value"].values)]
    grid, scale = panels_for(series, ax), Normalize(*(np.percentile(finite, [0, 100]) if len(finite) else (0, 1)))
    for panel, (case,) in grid.panels:
        values = case.cell.within(result).array("value").reshape([result.sizes[dim] for dim in dims])
        across, up = (_places(panel, axis, result[dim]) for axis, dim in zip("xy", dims, strict=True))
        image = panel.pcolormesh(across, up, values.T, norm=scale, shading="nearest", rasterized=True)
    bar = grid.host.figure.colorbar(image, cax=grid.host.inset_axes((1.03, 0, 0.035, 1)))
    bar.ax.tick_params(labelsize=small_font(grid.host))
    bar.set_label(axis_label(result["value"]), fontsize=small_font(grid.host))
    grid.host.set(xlabel=axis_label(result[dims[0]]), ylabel=axis_label(result[dims[1]]))
    errors = result["err"].values[np.isfinite(result["err"].values)]
    on_errors = f"means over seeds, with standard errors up to {errors.max():.2g}" if len(errors) else "one seed"
    grid.finish(wrapped([on_errors, *notes, *grid.notes, *doubts_in_words([each.verdict for each in series])]))
    return grid.host


def _places(panel: Axes, axis: str, along: xr.DataArray) -> np.ndarray:
    """It also sets the scale, or names the places."""
    are_numbers = along.dtype.kind in "iuf"
    is_logarithmic = are_numbers and along.min() > 0 and is_geometric(along.values)
    panel.set(**{f"{axis}scale": "log" if is_logarithmic else "linear"})
    if are_numbers:
        return along.values
    words = all_shortened([plain(str(word)) for word in along.values], 10)
    panel.set(**{f"{axis}ticks": range(len(words)), f"{axis}ticklabels": words})
    return np.arange(len(words))
