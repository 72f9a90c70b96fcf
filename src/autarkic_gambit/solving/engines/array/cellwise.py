"""Blocks whose allocations are selected one cell at a time. This serves every wish."""

import numpy as np

from autarkic_gambit.model.amounts import Amounts, Proof
from autarkic_gambit.solving.engines.array.blocks import Layout, surviving_cells
from autarkic_gambit.solving.games.continuations import Ending
from autarkic_gambit.solving.games.leaves import leaves_of, ranks, round_leaves


def solve_block(layout: Layout, outer_moves: Amounts) -> tuple[dict[Ending, Amounts], Proof]:
    game, stage = layout.game, layout.stage
    lowest = layout.bids(outer_moves)
    choices = [
        layout.choices[agent] if agent in layout.inner else (lowest[agent],)
        for agent in game.movers(stage)
    ]
    if choices == game.choices(stage):
        leaves = round_leaves(game, stage)
    else:
        leaves = leaves_of(game, stage, choices, layout.select)

    endings: list[Ending] = []
    spans = []
    for deal in leaves.deals:
        following = layout.continuations.endings(deal)
        spans.append((len(endings), len(following)))
        endings += following
    places = np.array(leaves.places).reshape(layout.counts).T.ravel()
    first, length = np.array(spans)[places].T
    # A leaf with fewer continuations than others repeats them.
    cells = (first + np.arange(layout.continuations.count)[:, None] % length).ravel()

    survivors = surviving_cells(
        layout.counts, lambda place: np.array(ranks(game, layout.inner[place], endings))[cells]
    )
    if not layout.inner:
        survivors = np.arange(len(cells))
    distinct, examples = np.unique(cells[survivors], return_index=True)
    found = {
        endings[ending]: layout.bids(outer_moves, cell % layout.cells)
        for ending, cell in zip(distinct.tolist(), survivors[examples].tolist(), strict=True)
    }
    return found, leaves.proof
