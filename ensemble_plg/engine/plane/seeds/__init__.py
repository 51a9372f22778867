"""Drawing seeds in the pore, and screening them a batch at a time."""
