"""Predicates, selection rules, the choice of an allocation, and their audit."""
