"""Optimisation over efforts: exact algorithms, and the only importer of cvxpy."""
