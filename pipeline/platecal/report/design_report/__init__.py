"""The report of a design search, and the study that confirms its choice."""
