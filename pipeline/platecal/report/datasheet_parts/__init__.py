"""The parts of a datasheet: its verdict, and what only some duties have."""
