"""What could be reached at true costs."""
