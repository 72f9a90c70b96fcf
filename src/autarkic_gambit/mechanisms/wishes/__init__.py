"""Predicates, selection rules, and the choice of an allocation."""
