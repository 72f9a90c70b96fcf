"""A round is solved block by block, and the movers outside the blocks are narrowed in fractions.

Only the endings that survive a block are kept, so memory does not grow with the profiles.
"""

import math
import os
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import islice, product

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import is_listed, is_sortable, selector
from autarkic_gambit.model.amounts import Amounts, Proof, count_text, weakest
from autarkic_gambit.model.effort import allocation_count
from autarkic_gambit.solving.engines.array import batched_simplex, cellwise, cuts, running_maximum
from autarkic_gambit.solving.engines.array.blocks import MOST_CELLS, BlockSolver, Layout
from autarkic_gambit.solving.engines.array.fractional_knapsack import ContinuousAllocator
from autarkic_gambit.solving.engines.array.vectorised import VectorisedBlocks
from autarkic_gambit.solving.engines.engine import Engine, RoundEquilibria
from autarkic_gambit.solving.engines.theorem import needs_whole_tree
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.games.continuations import Continuations, Ending
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.solving.games.floor import surviving
from autarkic_gambit.support import progress

BidsByEnding = dict[Ending, Amounts]

MOST_WORK = 4_000 * SECOND
# Below this many cells, setting up whole-number arrays costs more than it saves.
FEWEST_VECTORISED = 64
MOST_THREADS = 16
WORK_BY_CELL = 100_000


def solve_round(
    game: FiniteGame, stage: Round, continuations: Continuations, wanted: int
) -> RoundEquilibria:
    choices = cuts.distinct_bids(game, stage)
    layout = Layout(
        game,
        stage,
        continuations,
        selector(game.auction.wish(stage)),
        {agent: bids for agent, bids in choices.items() if len(bids) > 1},
        game.profile(stage, (bids[0] for bids in choices.values())),
    )
    vectorised = _vectorised(layout)
    solve_block = partial(_with_cut, layout, vectorised or partial(cellwise.solve_block, layout))
    outer_choices = [layout.choices[agent] for agent in layout.outer]
    # Only NumPy's own loops run in parallel; Python code, plugins included, stays in this thread.
    threads = _cores() if vectorised and layout.outer and not _calls_plugins(game) else 1
    proofs: set[Proof] = set()
    with (
        progress.task("solving bid profiles", math.prod(map(len, outer_choices))) as advance,
        closing(_in_order(solve_block, product(*outer_choices), threads)) as blocks,
    ):

        def solve_from(depth: int) -> BidsByEnding:
            if depth < len(layout.outer):
                agent = layout.outer[depth]
                subgames = (solve_from(depth + 1) for _ in layout.choices[agent])
                return _best_replies(game, agent, subgames)
            found, proof = next(blocks)
            proofs.add(proof)
            advance(1)
            return found

        return RoundEquilibria(solve_from(0), weakest(proofs))


def _vectorised(layout: Layout) -> BlockSolver | None:
    terms, following = layout.game.auction.terms, layout.continuations
    # These rank a cell by the mover's own bid and effort alone.
    if layout.cells < FEWEST_VECTORISED or following.count > 1 or layout.game.coalitions:
        return None
    if not following.won or not following.won[0].fallback:
        return None
    if is_sortable(terms):
        return VectorisedBlocks(layout, ContinuousAllocator(layout))
    if running_maximum.covers(terms, layout.stage.bidders):
        return VectorisedBlocks(layout, running_maximum.RunningMaximum(layout))
    if batched_simplex.covers(terms, layout.stage.bidders) and batched_simplex.can_rank_losses(
        layout
    ):
        return batched_simplex.SimplexBlocks(layout)
    return None


def _calls_plugins(game: FiniteGame) -> bool:
    terms = game.auction.terms
    plain_valuation = callable(terms.market.valuation.form)
    return plain_valuation or not all(isinstance(p.form, tuple) for p in terms.required)


def _with_cut(
    layout: Layout, solve: BlockSolver, outer_moves: Amounts
) -> tuple[BidsByEnding, Proof]:
    lost = cuts.lost_everywhere(layout, outer_moves)
    return (lost, "exact") if lost else solve(outer_moves)


def _best_replies(game: FiniteGame, agent: int, subgames: Iterable[BidsByEnding]) -> BidsByEnding:
    kept = surviving((found.items() for found in subgames), lambda e: game.preference(agent, e[0]))
    # Of the bids that lead to one ending, the lowest are kept.
    return dict(reversed(kept))


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST_THREADS)


def _in_order(
    solve: BlockSolver, blocks: Iterator[Amounts], threads: int
) -> Generator[tuple[BidsByEnding, Proof], None, None]:
    """The blocks' results in order, with only a few under way at a time."""
    if threads == 1:
        yield from map(solve, blocks)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        under_way = deque(pool.submit(solve, block) for block in islice(blocks, 4 * threads))
        while under_way:
            under_way.extend(pool.submit(solve, block) for block in islice(blocks, 1))
            yield under_way.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def round_work(game: FiniteGame, stage: Round) -> int:
    return game.profile_count(stage) * selection_work(game, stage)


def selection_work(game: FiniteGame, stage: Round) -> int:
    """A rough, repeatable estimate for one profile of bids."""
    terms, group = game.auction.terms, stage.bidders
    if is_sortable(terms):
        each = 20 * len(group)
    elif is_listed(terms, group):
        allocations = allocation_count(group, terms.market.steps or 1)
        if running_maximum.covers(terms, group):
            each = 50 + allocations // 4 + (0 if terms.reads_only_payments else 5_000)
        else:
            each = 50_000 + 2_000 * allocations
    elif batched_simplex.covers(terms, group):
        each = 500 * len(group) ** 2
    else:
        each = (100_000 if terms.market.steps is None else 1_000_000) * len(group)
    return max(each, WORK_BY_CELL) if game.coalitions else each


def objection(game: FiniteGame) -> str | None:
    if reason := needs_whole_tree(game):
        return reason
    if game.auction.protocol == "sealed":
        return "it solves only games in which each bid is seen by those who follow"
    for stage in largest_rounds(game.auction):
        profiles, work = game.profile_count(stage), round_work(game, stage)
        if work > MOST_WORK:
            return (
                f"a round has {count_text(profiles)} bid profiles, and its limit for this wish "
                f"and effort setting is {MOST_WORK * profiles // work:,}"
            )
        most = max((game.grid.count(game.costs[agent]) for agent in game.movers(stage)), default=1)
        if most > MOST_CELLS:
            return f"an agent has {count_text(most)} bids, and its limit is {MOST_CELLS:,}"
    return None


ARRAY = Engine("array", "the array engine", solve_round, objection, round_work)
