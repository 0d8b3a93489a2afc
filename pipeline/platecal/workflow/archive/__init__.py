"""A run packed for a data repository, and solved again from what was packed."""
