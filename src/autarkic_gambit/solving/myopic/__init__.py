"""Myopic play: each agent bids what is best for it if the later ones bid their costs."""
