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
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
