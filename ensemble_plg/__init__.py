"""Ensemble statistics of packing-limited growth.

    import ensemble_plg as plg

    ds = plg.simulate(shapes=["rectangle"], aspects=[1, 10], seeds=50, output="e.nc")
    plg.exponents(ds)

`da.shape` is an array's shape, so write `da["shape"]` for the coordinate.
"""

import importlib
from typing import Any

__version__ = "1.0.0"

# Imported on first use: analysis needs no Numba or Matplotlib, and a worker no xarray.
_HOMES = {
    "errors": ["EnsembleWarning", "InputError", "RunError", "TooShortError"],
    "shapes": ["Outline"],
    "readers.files": ["read_outline", "read_outlines"],
    "packing": ["Packing", "pack"],
    "simulation": ["simulate"],
    "dataset.files": ["load"],
    "dataset.merging": ["merge"],
    "dataset.packings": ["packing_from"],
    "statistics.curves": ["local_slopes", "mean_phi", "phi_over_time"],
    "statistics.exponents": ["exponents"],
    "statistics.comparison": ["compare"],
    "statistics.resampling": ["bootstrap"],
    "statistics.direct": ["direct_alpha"],
    "statistics.sizes": ["insertion_probability", "size_distribution"],
    "statistics.theory": ["ScalingTheory", "theory"],
    "tables.exponents": ["format_table"],
    "plots.curves": ["plot_insertion", "plot_phi", "plot_phi_over_time", "plot_sizes"],
    "plots.panels": ["plot_compensated", "plot_local_slopes"],
    "plots.exponents": ["plot_alpha", "plot_dimensions", "plot_families"],
    "plots.populations": ["plot_solidity", "plot_spread"],
    "plots.pictures": ["draw"],
    "plots.sheets": ["draw_outlines"],
    "plots.animation": ["animate"],
    "plots.style": ["new_figure", "save_figure"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
