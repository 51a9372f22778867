"""Members as an xarray dataset over (shape, aspect, seed, n), and on disk."""
