"""Forwards `refinement`."""

from platecal.exchangers.thermal.segmented import refinement

__all__ = ["refinement"]
