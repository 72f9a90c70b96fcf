"""Searches for counterexamples to what the guarantees assume."""
