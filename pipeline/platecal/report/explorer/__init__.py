"""The interactive page of the atlas."""
