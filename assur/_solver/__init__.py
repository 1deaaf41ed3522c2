"""One solve: find the assembly, run the passes, give the verdict."""
