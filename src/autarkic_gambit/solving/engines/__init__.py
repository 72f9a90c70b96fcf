"""The ways to find the equilibria of a round."""
