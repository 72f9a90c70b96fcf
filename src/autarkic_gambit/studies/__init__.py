"""Studies of a market whose costs are uncertain."""
