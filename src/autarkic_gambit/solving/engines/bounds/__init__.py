"""Proved limits on every equilibrium, with no game."""
