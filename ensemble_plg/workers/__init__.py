"""Many packings: what to run, and the workers that run it."""
