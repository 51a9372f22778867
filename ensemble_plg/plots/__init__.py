"""Figures. Each function takes an optional `ax` and returns it; none needs a display or changes a setting."""
