"""From joint coordinates to a mechanism: `decompose` and `invert`."""
