"""A grid for spheres in any number of dimensions, and the search through it."""
