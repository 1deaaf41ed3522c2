"""Columns of numbers, from files as people and spreadsheets save them."""
