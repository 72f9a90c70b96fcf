"""Exact amounts, markets, valuations, linear forms, bid grids and outcomes."""
