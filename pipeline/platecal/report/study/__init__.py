"""The report of a study, and its files for a paper."""
