"""The workbench: a sketch that is edited in a browser, and solved here as it changes."""
