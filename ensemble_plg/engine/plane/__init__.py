"""What instant and timed growth share: the grid, the seeds, the families of shapes and the start."""
