"""Recording, replaying and compiling array code. It knows nothing of mechanisms."""
