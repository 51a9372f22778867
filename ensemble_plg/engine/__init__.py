"""One packing, in Numba. `growth` holds the model; docs/engine.md is the map of the rest."""
