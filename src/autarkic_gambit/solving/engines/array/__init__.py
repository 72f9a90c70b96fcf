"""The array engine: every equilibrium of a round, with one NumPy cell for each bid profile."""
