"""The mechanism as a user holds it, with its formula and its script."""
