"""Looking for faults with a solver: in mechanisms, in whole plugins, and in users' claims."""
