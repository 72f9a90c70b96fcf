"""Seeded single rounds, with continuations that a ladder would take many rounds to produce."""

from fractions import Fraction

from autarkic_gambit import Agent, FromBids, Least, Linear, Market, TargetedBafo, with_valuation
from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.hooks.terms import make_terms
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import public_side
from autarkic_gambit.model.outcome import deal_at
from autarkic_gambit.solving.games.attainable import AttainableAtCost
from autarkic_gambit.solving.games.continuations import Continuation, Continuations
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.preferences import NOT_HIRED, plus, preference


def game_of(market, target, grid, effort="continuous", **terms):
    terms = make_terms(public_side(market, effort), **terms)
    order = tuple(k for k, agent in enumerate(market.agents) if agent.strategic)
    auction = Auction(TargetedBafo(target), terms, "sequential", order)
    costs = tuple(agent.cost for agent in market.agents)
    return FiniteGame(auction, costs, grid, AttainableAtCost(terms, costs))


def random_game(rng, effort, *, wide=False, forms=False):
    """Small amounts tie often. Wide ones lie on either side of each integer type's limit."""

    def unit():
        return rng.randrange(1, 2 ** rng.choice([1, 4, *range(7, 34), *range(52, 66)]) + 1)

    def amount(unit, most):
        return rng.randint(0, most * unit) if wide else rng.randint(0, most) * unit

    money, worth = (unit(), unit()) if wide else (rng.choice([1, Fraction(1, 3)]), 1)
    agents = [
        Agent(name, amount(money, 4) * rng.randint(0, 1), amount(money, 2), amount(worth, 5))
        for name in "abc"
    ]
    market = Market([Agent("fund", amount(money, 3), 0, 0, False), *agents])
    values = Linear([agent.value for agent in market.agents])
    terms = {"select": rng.choice(["max-value", "max-surplus"])}
    if forms:
        spread = Least(Linear({1: worth}), Linear({2: -worth}, constant=worth), values / 3)
        thrift = Least(Linear(value=1, payment={3: -2}), Linear(payment={1: -1}))
        terms["select"] = rng.choice(["max-value", "max-surplus", "min-payment", spread, thrift])
        terms["require"] = rng.choice(
            [
                [Linear(payment={1: 1, 2: 1}) <= amount(money, 4)],
                [[Linear({1: 1, 2: -1}) >= 0, Linear(payment={3: 1}) >= Linear({3: money})]],
                [f"price-cap:most={2 * money}"],
            ]
        )
        clauses = [{a.name: amount(worth, 5) for a in rng.sample(agents, 2)} for _ in range(2)]
        market = rng.choice(
            [
                market,
                with_valuation(market, "capped", cap=amount(worth, 9) + 1),
                with_valuation(market, "xos", clauses=clauses),
            ]
        )
    target = market.valuation((1,) * 4) * Fraction(rng.randint(0, 9), 8)
    grid = BidGrid(Fraction(money), Fraction(3 * money), below_cost=rng.random() < 0.4)
    return game_of(market, target, grid, effort, **terms)


def reading_all_bids(rng):
    """Terms under which even a bid that is too high to win changes the result."""
    return rng.choice(
        [
            {"require": [FromBids(lambda bids: Linear({1: bids[2]}) <= 5)]},
            {"require": [FromBids(lambda bids: Linear(constant=bids[1] + bids[2]) >= 9)]},
            {"select": FromBids(lambda bids: Linear({1: bids[2] - 5}))},
        ]
    )


def random_continuations(rng, game, count=1):
    """Losing the round is as good, for each agent, as some deal in it, or a little different."""
    fallback = rng.choice([Fraction(1), Fraction(1, 3)])

    def like_a_deal(cost):
        effort = Fraction(rng.randint(0, 6), 6)
        utility, spare = preference(cost, effort, effort * rng.choice(game.grid.bids(cost)))
        nudge = rng.choice([0, 0, 0, 0, Fraction(1, 10**4), Fraction(-1, 10**4), 10**25, -(10**25)])
        return utility + nudge, spare

    def each(draw):
        return {agent: draw(agent, cost) for agent, cost in enumerate(game.costs)}

    won = [
        Continuation(fallback, preferences=each(lambda _, c: like_a_deal(c))) for _ in range(count)
    ]
    kind = rng.choice(["like a deal", "like a deal", "indifferent or worse"])

    def after_loss(agent, cost):
        even = like_a_deal(cost)
        even = even if kind == "like a deal" else min(even, NOT_HIRED)
        return plus(won[0].preferences[agent], fallback, even)

    lost = [
        Continuation(fallback, preferences=each(after_loss)) for _ in range(rng.randint(1, count))
    ]
    return Continuations(won, lost)


def endings_at(game, continuations):
    """From everyone's bids to the endings that may follow, in fractions."""
    select = selector(game.auction.wish(game.auction.plan))

    def endings(bids):
        effort = select(bids).effort
        return continuations.endings(effort and deal_at(game.auction.market, effort, bids))

    return endings


def endings_by_induction(game, continuations):
    stage, endings = game.auction.plan, endings_at(game, continuations)
    movers, choices = game.movers(stage), game.choices(stage)

    def after(moves):
        if len(moves) == len(movers):
            return endings(game.profile(stage, moves))
        agent = movers[len(moves)]
        below = [
            [
                (ending.preference(agent, game.costs[agent]), ending)
                for ending in after((*moves, bid))
            ]
            for bid in choices[len(moves)]
        ]
        floor = max(min(liking for liking, _ in part) for part in below)
        return {ending for part in below for liking, ending in part if liking >= floor}

    return set(after(()))
