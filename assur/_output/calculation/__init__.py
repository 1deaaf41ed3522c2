"""The calculation sheet: a PDF whose every line can be followed with a calculator."""
