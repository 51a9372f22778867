"""Ensemble statistics of packing-limited growth.

    import ensemble_plg as plg

    ds = plg.simulate(shapes=["rectangle"], aspects=[1, 10], seeds=50, output="e.nc")
    plg.exponents(ds)

`da.shape` is an array's shape, so write `da["shape"]` for the coordinate.
"""

import lazy_loader

__version__ = "1.3.0"

# The names are listed in __init__.pyi, where editors see them. Each is imported on first use, so that analysis needs
# no Numba or Matplotlib, and a worker no xarray.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    try:
        return _load(name)
    except (AttributeError, ImportError):
        if name in __all__:  # it may be half imported
            from .host.imports import refuse_if_run_by_an_import

            refuse_if_run_by_an_import(has_measures=False)
        raise
