"""Geometry: where two objects touch, and what an object covers. Formulas only."""
