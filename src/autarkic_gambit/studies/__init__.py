"""Generated markets, the paper's instances, and sweeps."""
