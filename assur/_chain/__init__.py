"""The plan of a chain, and the forward and backward passes through it, as plain array code."""
