"""A solution as pandas frames and text."""
