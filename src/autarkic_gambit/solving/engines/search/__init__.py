"""Every equilibrium of a round, by a search that the paper's proof prunes."""
