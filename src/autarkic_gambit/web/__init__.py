"""Holding an auction on the web."""
