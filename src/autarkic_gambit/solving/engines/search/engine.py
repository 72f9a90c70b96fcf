"""The search engine: choose the states for a wish, search them, and follow the equilibria."""

from collections.abc import Collection
from functools import partial
from itertools import islice

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.model.amounts import Amounts
from autarkic_gambit.model.effort import allocation_count
from autarkic_gambit.model.outcome import Deal, deal_at
from autarkic_gambit.optimise.programs.enumeration import MAX_ALLOCATIONS
from autarkic_gambit.solving.engines import theorem
from autarkic_gambit.solving.engines.array.engine import ARRAY
from autarkic_gambit.solving.engines.engine import Engine, RoundEquilibria
from autarkic_gambit.solving.engines.gambit import equilibrium_paths
from autarkic_gambit.solving.engines.search.branching import can_branch
from autarkic_gambit.solving.engines.search.continuous import ContinuousSpace
from autarkic_gambit.solving.engines.search.depth_first import Search
from autarkic_gambit.solving.engines.search.listed import ListedSpace
from autarkic_gambit.solving.engines.search.paths import BidPath, Paths
from autarkic_gambit.solving.engines.search.reduced import compiled, reduced_tree
from autarkic_gambit.solving.engines.search.teams import TeamSpace
from autarkic_gambit.solving.engines.work import (
    SECOND,
    Allowance,
    OutOfWorkError,
    current_allowance,
)
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH
from autarkic_gambit.solving.games.budget import is_budget_only
from autarkic_gambit.solving.games.continuations import Continuations, Ending
from autarkic_gambit.solving.games.efg import Nodes
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds

MAX_BIDDERS = 20_000
WORK_PER_AGENT_PAID = 8_000
WORK_TO_REDUCE = SECOND // 2


def search_of(game: FiniteGame, stage: Round) -> Search:
    allowance = current_allowance()
    allowance.spend(WORK_PER_AGENT_PAID * len(game.costs))
    if not is_budget_only(game.auction.terms):
        return Search(ListedSpace(game, stage, allowance))
    kind = ContinuousSpace if game.auction.market.steps is None else TeamSpace
    return Search(kind(game, stage, allowance))


def solve_round(
    game: FiniteGame, stage: Round, continuations: Continuations, wanted: int
) -> RoundEquilibria:
    if continuations.count > 1:
        # A choice of continuations can punish a bid, which the theorem does not allow for. Only
        # small rounds are ever solved so.
        return ARRAY.solve_round(game, stage, continuations, wanted)
    search, market = search_of(game, stage), game.auction.market
    space = search.space
    if space.root is None:
        lost = dict.fromkeys(continuations.endings(None), tuple(game.bids_at_cost(stage)))
        return RoundEquilibria(lost, space.proof, confirm=partial(_confirm, game, search, lost))

    def ending(path: BidPath) -> tuple[Ending, Amounts]:
        space.allowance.spend(WORK_PER_AGENT_PAID * len(market))
        bids = space.turns.profile(path[1])
        return continuations.endings(deal_at(market, space.effort(path[0]), bids))[0], bids

    paths = Paths(search)
    listed = list(islice(paths.outcomes(), wanted + 1))
    if not (complete := len(listed) <= wanted):
        space.allowance.spend(WORK_PER_AGENT_PAID * len(market) * len(paths.allocations) // 2)
        by_value = sorted(paths.allocations, key=lambda end: market.valuation(space.effort(end)))
        reached = dict(listed)
        extremes = [(a, reached.get(a) or paths.to(a)) for a in {by_value[0], by_value[-1]}]
        others = [path for path in listed if path not in extremes]
        listed = (extremes + others)[: max(wanted, len(extremes))]
    found = dict(map(ending, listed))
    if not all(isinstance(p.form, tuple) for p in game.auction.terms.required):
        # Functions were taken at their word, so one outcome is put to them again at its own bids.
        end, bids = next(iter(found.items()))
        if selector(game.auction.wish(stage))(bids).effort != (end.deal and end.deal.effort):
            raise theorem.false_claim()
    confirm = partial(_confirm, game, search, found if complete else None)
    totals = None if complete else paths.totals()
    return RoundEquilibria(found, space.proof, complete, paths.ranges(), confirm, totals)


def _confirm(
    game: FiniteGame, search: Search, found: Collection[Ending] | None, most_payoffs: int
) -> int | None:
    movers = len(game.auction.order)
    if found is None or movers >= MAX_DEPTH:
        return None
    # A leaf has a payoff for each mover, and may have a long path to itself.
    most_leaves = most_payoffs // (movers + 10)
    search.space.allowance = Allowance(WORK_TO_REDUCE)
    try:
        tree = reduced_tree(search, most_leaves, most_leaves)
    except OutOfWorkError:
        return None
    if tree is None or tree.leaves > most_leaves:
        return None
    theirs: set[Deal | None] = {
        ending.deal for ending in equilibrium_paths(game, compiled(game, search, tree, Nodes()))
    }
    if theirs != {ending.deal for ending in found}:
        raise AssertionError("Gambit and the search disagree on a game; please report this")
    return tree.leaves


def objection(game: FiniteGame) -> str | None:
    if reason := theorem.uncovered(game):
        return reason
    terms = game.auction.terms
    group = max((stage.bidders for stage in largest_rounds(game.auction)), key=len)
    if len(group) > MAX_BIDDERS:
        return f"a round has {len(group):,} bidders, and its limit is {MAX_BIDDERS:,}"
    if is_budget_only(terms):
        return None
    if (steps := terms.market.steps) is None:
        return (
            "past a linear valuation with max-value or max-surplus, price-cap and margin, it must "
            "list allocations, which needs --effort integral or a number of steps"
        )
    if not can_branch(terms) and allocation_count(group, steps) > MAX_ALLOCATIONS:
        return (
            "unless the valuation and the predicates are linear it must try every allocation; "
            f"there are {steps + 1}^{len(group)}, and its limit is {MAX_ALLOCATIONS:,}"
        )
    return None


SEARCH = Engine("search", "the search", solve_round, objection, work=None, proves=True)
