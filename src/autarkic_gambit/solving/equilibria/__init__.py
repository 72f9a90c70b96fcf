"""From an engine's rounds to a solution whose guarantee is checked."""
