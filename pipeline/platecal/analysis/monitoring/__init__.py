"""Fouling against the date, from a plant's log."""
