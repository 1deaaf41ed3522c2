"""Which assembly a chain is in, and how many turns it has made, at each driver position."""
