"""Objects that are still growing: their law, their plans, and finding those that will meet."""
