"""A stored point as an OpenFOAM case that runs without platecal."""
