"""Correlations set beside a table of measured Nu and f."""
