"""The audits that need a solver: of mechanisms, and of whole plugins."""
