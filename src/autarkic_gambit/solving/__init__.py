"""From a plan and costs to equilibria: the finite game, Gambit, the engines and their results."""
