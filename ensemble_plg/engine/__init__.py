"""One packing, in Numba. `instant/loop.py` holds the model; docs/engine.md is the map of the rest."""
