"""Growth in the plane at finite speed: the law, the plans of those still growing, and when two of them meet."""
