"""Coalitions: agents who are one player, and whose preferences add up."""

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.options import Coalitions, coalition_texts
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.market import positions
from autarkic_gambit.model.text import split_list


def checked_coalitions(auction: Auction, given: Coalitions) -> tuple[tuple[int, ...], ...]:
    """The members of each, in the market's order."""
    market, coalitions = auction.market, []
    taken: set[int] = set()
    for text in coalition_texts(given):
        members = positions(market, split_list(text), "coalition")
        if len(members) < 2:
            raise AutarkicError(f"a coalition needs two or more agents, as a,b, not {quoted(text)}")
        for agent in members:
            name = quoted(market.names[agent])
            if not market.strategic[agent]:
                raise AutarkicError(f"{name} is not strategic, so it cannot join a coalition")
            if agent in taken:
                raise AutarkicError(f"{name} is in two coalitions; join them into one")
        taken.update(members)
        coalitions.append(tuple(sorted(members)))
    if coalitions and auction.protocol == "sealed":
        raise AutarkicError(
            "--coalition needs bids that are made in turn; use sequential or descending, not sealed"
        )
    return tuple(coalitions)
