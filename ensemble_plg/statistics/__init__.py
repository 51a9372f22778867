"""Estimates from an ensemble. Points along one packing are correlated, so errors come from whole seeds."""
