"""The result of `compare`, in words."""

import math
import sys
from collections.abc import Sequence

import xarray as xr

from ..dataset.cells import each_cell
from ..statistics.comparison import MAY_BE_DRIFT
from .notation import with_error


def format_comparison(result: xr.Dataset, files: Sequence[str] = ()) -> str:
    """Of two cases; or of each case in one of two `files` against itself in the other."""
    lines = []
    for cell in each_cell(result):
        if not cell.array("seeds"):
            continue
        difference, error, t, degrees, p = (
            float(cell.array(name)) for name in ("difference", "difference_err", "t", "degrees_of_freedom", "p_value")
        )
        is_trusted = bool(cell.array("trusted"))
        value = (
            f"{difference:.2f}" if math.isnan(error) and not math.isnan(difference) else with_error(difference, error)
        )
        line = f"alpha of {result.attrs['first']} less alpha of {result.attrs['second']}:"
        if files:
            name = cell.name if cell.shape else result.attrs["first"]
            line = f"alpha of {name} in {files[0]} less that in {files[1]}:"
        line = " ".join(filter(None, [line, value, "" if is_trusted else "?"]))
        lines.append(f"{cell.run}: {line}" if cell.run else line)
        if not math.isnan(t):
            chance = f"p = {p:.2g}" if p >= sys.float_info.min else "p < 1e-300"
            lines.append(f"t = {t:.2f} with {degrees:.0f} degrees of freedom, {chance}")
        if cell.array("may_be_drift"):
            lines.append(f"? The difference cannot be trusted: {MAY_BE_DRIFT}.")
        elif not is_trusted:
            lines.append("? One of the two cannot be trusted, so neither can their difference; the warning says why.")
        elif math.isnan(t):
            lines.append("There is no test, since one of the two has no error.")
    return "\n".join(lines)
