"""The only importer of pygambit: load a game, solve it by subgames, certify."""
