"""Refrigerant blends: their composition, their saturation curves and their properties."""
