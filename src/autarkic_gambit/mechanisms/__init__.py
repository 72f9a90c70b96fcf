"""The stages of a plan, and the mechanisms that make plans."""
