"""Progress, optional dependencies and suggested commands."""
