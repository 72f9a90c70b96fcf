"""Markets, bids, logs and results, in and out."""
