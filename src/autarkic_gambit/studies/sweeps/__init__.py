"""Many markets, mechanisms and settings, with one row of results for each."""
