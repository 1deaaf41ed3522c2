"""Independent methods in absolute coordinates. They share no equation with the groups."""
