"""Motion from efforts: the traced passes, integrated over time."""
