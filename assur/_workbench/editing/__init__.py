"""The edits. Each changes a copy of the draft, and may return the part to select next."""
