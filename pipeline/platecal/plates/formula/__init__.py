"""Plates whose height is given by a formula."""
