"""The same round played again and again, by agents who learn from their own payoffs."""
