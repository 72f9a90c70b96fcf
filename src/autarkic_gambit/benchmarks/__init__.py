"""What could be reached at true costs, and what truthful mechanisms can reach."""
