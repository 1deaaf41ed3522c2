"""Drivers and Assur groups, one file of equations each."""
