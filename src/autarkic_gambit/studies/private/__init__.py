"""One round in which each agent knows only its own cost."""
