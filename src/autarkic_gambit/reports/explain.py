"""An agent's bids in runs, and in a sentence why it makes the one that it does."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from autarkic_gambit.model.amounts import exact_money, money
from autarkic_gambit.model.fixed_budget import fixed_budgets
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.blocks import Block, Heading, Table, shortened
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.money import span
from autarkic_gambit.reports.workings import auction_of, bid_intervals, game_of
from autarkic_gambit.solving.equilibria.explanation import BidInterval, BidRun, Explanation

_MOST_NAMED = 6


def blocks(why: Explanation) -> Iterator[Block]:
    yield reason(why)
    yield " ".join(_situation(why))
    yield Heading("What each bid leads to")
    best, currency = _best(why), auction_of(why).market.currency
    budgets = {auction_of(why).market.names[agent] for agent in _budgets(why)}
    rows = [
        [
            _bids(run, currency),
            "yes" if run.played else "",
            _hired(_without(run, budgets), _without(best, budgets)),
            _range(run.least_utility, run.most_utility, currency),
            _range(run.least_value, run.most_value),
        ]
        for run in why.options
    ]
    yield from shortened(Table(["bid", "played", "hired", "utility", "value"], rows, 3), "runs")
    yield (
        f"A bid is played if it can bring at least the floor, {money(why.floor, currency)}, which "
        f"is the utility that {_player(why)} can be sure of. At zero utility it prefers to work. "
        "Ranges are over a run's bids and the equilibria after them."
    )
    if not all(run.solved for run in why.options):
        yield "The bids that were not followed are proved to do worse than that."
    certainty = Certainty.of(why)
    if certainty.later_rounds:
        yield certainty.later_rounds
    yield f"Bids are {game_of(why).grid}. The figures were {certainty.decided}."


def _player(why: Explanation) -> str:
    """Whose utility the figures are."""
    name = game_of(why).player_name(auction_of(why).market.index(why.agent))
    return name if name == why.agent else f"the coalition {name}"


def _range(least: Fraction | None, most: Fraction | None, currency: str | None = None) -> str:
    return span([end for end in (least, most) if end is not None], currency)


def _best(why: Explanation) -> BidRun:
    return next(run for run in reversed(why.options) if run.played)


def _budgets(why: Explanation) -> frozenset[int]:
    return fixed_budgets(auction_of(why).market, game_of(why).costs)


def _without(run: BidRun, names: set[str]) -> BidRun:
    hired, maybe = (tuple(n for n in own if n not in names) for own in (run.hired, run.maybe_hired))
    return replace(run, hired=hired, maybe_hired=maybe)


def _hired(run: BidRun, best: BidRun) -> str:
    """A long list is told by how it differs from that of the highest bid played."""
    if not run.solved:
        return "not followed"
    words = listed(run.hired, _MOST_NAMED) if run.hired else "nobody"
    if len(run.hired) > _MOST_NAMED:
        words = counted(len(run.hired), "agent")
        for sign, these, those in (("with", run, best), ("without", best, run)):
            others = {*those.hired, *those.maybe_hired}
            if best.hired and (only := [name for name in these.hired if name not in others]):
                words += f", {sign} {listed(only, 3)}"
    if not run.maybe_hired:
        return words
    return f"{words}; " * bool(run.hired) + f"maybe {listed(run.maybe_hired, 3)}"


def _situation(why: Explanation) -> Iterator[str]:
    yield from why.history
    where = f" in round {why.round}" if why.round > 1 or auction_of(why).has_many_rounds else ""
    bids = [
        f"{name}={exact_money(bid, auction_of(why).market.currency)}"
        for name, bid in why.earlier_bids.items()
    ]
    if why.settings["protocol"] == "sealed":
        when = f"against the sealed bids {listed(bids)}" if bids else "alone"
    else:
        when = f"after {listed(bids)}" if bids else "first"
    cost = money(why.cost, auction_of(why).market.currency)
    yield f"The cost of {why.agent} is {cost}, and it bids {when}{where}."
    if why.assumed:
        whose = (
            "Those bids" if len(why.assumed) == len(bids) else f"For {listed(why.assumed)}, they"
        )
        yield f"{whose} follow one equilibrium; --after sets others."


def reason(why: Explanation) -> str:
    agent, spans = auction_of(why).market.index(why.agent), bid_intervals(why)
    currency = auction_of(why).market.currency
    every = [each for own in spans for each in own.consequences]
    if all(run.played for run in why.options) and len({c.preference for c in every}) == 1:
        if not any(agent in each.hired or each.preference[0] for each in every):
            lost = "" if any(each.hired for each in every) else ", since nothing is traded"
            return f"No bid gets {why.agent} hired{lost}, so it may bid anything."
        if game_of(why).grid.count(why.cost) > 1:
            gain = money(why.floor, currency)
            return f"Every bid brings {_player(why)} {gain}, so it may bid anything."
    place = next(k for k, own in enumerate(spans) if own.highest == why.best_bid)
    best, top = _best(why), spans[place]
    run = (own for own in spans if best.lowest_bid <= own.lowest <= best.highest_bid)
    gain = span([each for own in run for each in own.utilities if each >= why.floor], currency)
    if place + 1 == len(spans):
        higher = "the grid has no higher bid"
    else:
        above = spans[place + 1]
        higher = f"at {exact_money(above.lowest, currency)} {_fate(why, top, above)}"
    below = [run for run in why.options if run.highest_bid < best.lowest_bid]
    lower = ""
    if any(run.played for run in below):
        lower = ", and some lower bids can do as well"
    elif below:
        unhired = [r.solved and why.agent not in (*r.hired, *r.maybe_hired) for r in below]
        fates = ["gains less"] * (not all(unhired)) + ["is not hired"] * any(unhired)
        lower = f", and a lower bid {' or '.join(fates)}"
    gains = "gains" if _player(why) == why.agent else f"{_player(why)} gains"
    return f"{why.agent} bids {_bids(best, currency)}, and {gains} {gain}: {higher}{lower}."


def _bids(run: BidRun, currency: str | None) -> str:
    ends = dict.fromkeys((run.lowest_bid, run.highest_bid))
    return " to ".join(exact_money(end, currency) for end in ends)


def _fate(why: Explanation, best: BidInterval, higher: BidInterval) -> str:
    market = auction_of(why).market
    teams = [each.hired for each in higher.consequences]
    if not teams:
        return "it would not be hired"
    if not any(teams):
        return "nothing would be traded"
    allies = game_of(why).allies(market.index(why.agent))
    if any(team.intersection(allies) for team in teams):
        return f"it would gain {span(higher.utilities, market.currency)}"
    before = frozenset().union(*(each.hired for each in best.consequences))
    if rivals := sorted(frozenset.intersection(*teams) - before - _budgets(why)):
        return f"{listed([market.names[rival] for rival in rivals], 3)} would be hired in its place"
    if all(team <= _budgets(why) for team in teams):
        return "nobody would be hired"
    return "the others would be hired without it"


def document(why: Explanation) -> dict[str, object]:
    public = {key: item for key, item in vars(why).items() if not key.startswith("_")}
    return {**public, "reason": reason(why), "options": rows(why)}


def rows(why: Explanation) -> list[dict[str, object]]:
    return [vars(run) for run in why.options]
