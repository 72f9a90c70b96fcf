"""The pictures of a report, one to a file. Floats appear here only to place marks."""
