"""The limits of truthful mechanisms."""
