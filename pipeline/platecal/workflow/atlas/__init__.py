"""Making an atlas: its list of flows, solving them, and adding the runs of a user."""
