"""Plans of stages, the mechanisms that make them, and the live auction that follows one."""
