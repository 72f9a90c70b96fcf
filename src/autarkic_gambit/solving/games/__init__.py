"""Agents' preferences, and the compiler from a plan to .efg text."""
