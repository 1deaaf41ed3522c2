"""The interactive view of a result: its script and style, and the data that they read."""
