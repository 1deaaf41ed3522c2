"""Ready-made parametric mechanisms."""
