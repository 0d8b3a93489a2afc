"""Fits across shapes: response surfaces in Re, Pr and the parameters of a shape."""
