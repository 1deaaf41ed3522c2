"""Linkages from a task: a path, poses, a function or a time ratio."""
