"""What target to ask for, when the platform is unsure of the costs and the agents are not."""
