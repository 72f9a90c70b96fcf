"""Questions that solve many games: advice, private costs, learning, audits and sweeps."""
