"""The walls of a region: where it lies in the box, a tree of its sides, and what each cell knows of them."""
