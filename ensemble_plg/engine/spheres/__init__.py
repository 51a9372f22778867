"""Growth of spheres in any number of dimensions, on a grid of their own."""
