"""Pure strategies, and the play that they lead to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.amounts import AmountLike, Amounts, exact, exact_text
from autarkic_gambit.model.integers import Array
from autarkic_gambit.studies.private.game import PrivateGame


@dataclass(frozen=True, eq=False)
class Strategies:
    """`tables[turn][history, type]` is an action.

    A history numbers the earlier actions, with the last varying fastest. Sealed bids have only 0.
    """

    game: PrivateGame
    tables: Sequence[Array]

    def play(self, types: Sequence[int], opening: Sequence[int] = ()) -> tuple[int, ...]:
        """Every mover's action, if the first few are those of `opening`."""
        actions, history = list(opening), 0
        seen = self.game.auction.protocol != "sealed"
        for turn, count in enumerate(self.game.counts):
            if turn == len(actions):
                actions.append(self.tables[turn].item(history, types[turn]))
            if seen:
                history = history * count + actions[turn]
        return tuple(actions)

    def bid(self, name: str, cost: AmountLike, earlier: Iterable[AmountLike]) -> Fraction:
        game, earlier = self.game, list(earlier)
        names = [game.auction.market.names[agent] for agent in game.movers]
        if game.auction.market.index(name) not in game.movers:
            raise AutarkicError(f"{quoted(name)} does not choose a bid")
        turn = game.movers.index(game.auction.market.index(name))
        seen = 0 if game.auction.protocol == "sealed" else turn
        if len(earlier) != seen:
            raise AutarkicError(
                f"the number of earlier bids that {quoted(name)} sees is {seen}, not {len(earlier)}"
            )
        history = 0
        for before, made in enumerate(earlier):
            action = _place(game.bids[before], made, f"a bid of {quoted(names[before])}")
            history = history * game.counts[before] + action
        own = _place(game.costs[turn], cost, f"a possible cost of {quoted(name)}")
        return game.bids[turn][int(self.tables[turn][history, own])]


def _place(amounts: Amounts, wanted: AmountLike, what: str) -> int:
    if (amount := exact(wanted, what)) not in amounts:
        raise AutarkicError(f"{exact_text(amount)} is not {what} in this game")
    return amounts.index(amount)
