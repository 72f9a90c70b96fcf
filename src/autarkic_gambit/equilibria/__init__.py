"""The engines that find every equilibrium, and the check of a guarantee."""
