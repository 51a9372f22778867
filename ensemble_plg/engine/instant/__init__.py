"""Growth in the plane, in which each object reaches its size at once."""
