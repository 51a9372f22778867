"""The cells that hold pore, and the search through them."""
