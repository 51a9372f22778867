"""The command `plot`: every figure that a file can give."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import ensemble_plg as plg

from ..arguments.checks import positive_number
from ..errors import InputError, TooShortError, warn
from .words import load_files, numbers

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Figures = dict[str, "Callable[[xr.Dataset], Axes | Figure]"]
_ALONG_N = ("phi", "phi_compensated", "local_slopes", "alpha", "alpha_solidity", "sizes_compensated")
_MOST_IN_ONE_FRAME = 3  # curves that lie on top of each other


def plot(options: Namespace) -> None:
    from ..dataset.access import as_members
    from ..dataset.files import real_path
    from ..dataset.fits import is_a_fit
    from ..dataset.reuse import of_one_dataset
    from ..host.writing import refusal
    from ..statistics.exponents import has_exponents
    from ..statistics.fitting import checked_method

    method, width = options.method and checked_method(options.method), positive_number(options.width, "width")
    ds, folder = as_members(load_files(options.files)), real_path(options.output)
    figures: Figures = {"fit": plg.plot_fit}
    if not is_a_fit(ds):
        is_along_n = has_exponents(ds)  # on sites alone, n is only the row of their table
        figures = _against(ds, numbers(options.against) or [], method, is_along_n) | _usual(ds, method, width)
        figures = {name: make for name, make in figures.items() if is_along_n or name not in _ALONG_N}
        figures |= _of_measures(ds)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refusal(f"cannot make the folder {folder}", error) from None
    with of_one_dataset():
        for name, make in figures.items():
            try:
                print(plg.save_figure(make(ds), folder / f"{name}.{options.format}", notes=not options.no_notes))
            except TooShortError as shortage:
                warn(f"no {name} figure: {shortage}")


def _usual(ds: "xr.Dataset", method: str | None, width: float) -> Figures:
    from ..plots.populations import MANY_CASES

    are_many = int(ds["phi"].isel(n=0).notnull().any({"seed"} & ds.sizes.keys()).sum()) > _MOST_IN_ONE_FRAME
    figures: Figures = {
        "phi": plg.plot_phi,
        "phi_compensated": plg.plot_compensated,
        "local_slopes": partial(plg.plot_local_slopes, width=width),
        "alpha": partial(plg.plot_alpha, method=method),
        "sizes": partial(plg.plot_sizes, panels=are_many),
        "sizes_compensated": partial(plg.plot_sizes, panels=are_many, compensated=True),
    }
    if ds["n"].max() > ds.sizes.get("site", 0):  # or no seed has fallen
        figures["insertion"] = partial(plg.plot_insertion, panels=are_many)
    if "time" in ds:
        figures["phi_over_time"] = plg.plot_phi_over_time
    if "ground_share" in ds:
        figures["ground_shares"] = plg.plot_ground_shares
    if ds.sizes.get("shape", 1) > MANY_CASES and "outline" in ds:
        figures["alpha_solidity"] = partial(plg.plot_solidity, method=method)
    return figures


def _of_measures(ds: "xr.Dataset") -> Figures:
    from ..statistics.averages import measures_of, own_dims

    figures: Figures = {}
    for name in measures_of(ds):
        if sum(ds.sizes[dim] > 1 for dim in own_dims(ds, name) if dim != "measured_at") > 2:
            warn(f"no figure of {name}, which has over two dimensions; select one in Python, for plg.plot_measure")
        else:
            figures[f"measure_{name}"] = partial(plg.plot_measure, name=name)
    return figures


def _against(ds: "xr.Dataset", asked: list[str], method: str | None, has_exponents: bool) -> Figures:
    """α, and each measure that is one number."""
    from ..dataset.cells import swept_dims
    from ..plots.against import choices_of_x
    from ..statistics.averages import measures_of, own_dims

    known = choices_of_x(ds)
    if unknown := [word for word in asked if word.replace("-", "_") not in known]:
        raise InputError(f"{unknown[0]!r} is not one of {', '.join(known)}", "against")
    xs = [*(word.replace("-", "_") for word in asked), *swept_dims(ds)]
    ys = [name for name in measures_of(ds) if not own_dims(ds, name)]
    if has_exponents or (asked and not ys):
        ys.insert(0, "alpha")
    return {f"{y}_against_{x}": partial(plg.plot_against, x=x, y=y, method=method) for x in xs for y in ys}
