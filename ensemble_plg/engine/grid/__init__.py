"""The cells that hold pore, their memory, and the search through them."""
