"""Threshold play: one equilibrium of a round, with no game tree."""
