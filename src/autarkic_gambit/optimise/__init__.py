"""Exact optimisation over efforts, and the benchmarks that it computes."""
