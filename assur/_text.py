"""Text that any output can take."""
