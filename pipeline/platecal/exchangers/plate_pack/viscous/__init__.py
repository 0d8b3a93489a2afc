"""Slow, viscous flow: power-law fluids, the thermal entrance, and friction at a cold wall."""
