"""The model file: a mechanism and its motion, as TOML."""
