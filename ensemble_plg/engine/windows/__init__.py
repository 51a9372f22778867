"""A window in a larger stand: its sites grow among others, which are drawn anew for each packing."""
