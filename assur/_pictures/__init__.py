"""Schemes and charts. Only the modules that draw with matplotlib import it."""
