"""The pure subgame perfect equilibria of anyone's Gambit game."""

import math
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from operator import attrgetter
from typing import Any, Generic, NamedTuple, TypeVar, overload

from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.model.amounts import Amounts
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.solving.gambit.certificate import (
    behavior_profile,
    certify_table,
    strategy_profile,
)
from autarkic_gambit.solving.gambit.names import Names, names_from, table_names
from autarkic_gambit.solving.gambit.repair import open_game
from autarkic_gambit.solving.gambit.replies import nash_cells
from autarkic_gambit.solving.gambit.results import (
    MAX_PROFILES,
    check_profiles,
    full_profile,
    path_of_play,
    reached_infosets,
)
from autarkic_gambit.solving.gambit.subgames import solve_tree
from autarkic_gambit.solving.gambit.tree import (
    CHANCE,
    Payoffs,
    Profile,
    forgetful_infoset,
    plain,
    read_tree,
)
from autarkic_gambit.solving.games.writer import stated_bonus

Item = TypeVar("Item")


class OnDemand(Sequence[Item], Generic[Item]):
    """Items that are made when asked for, because each may be as large as the game."""

    def __init__(self, count: int, make: Callable[[int], Item]) -> None:
        self._positions, self._make = range(count), make

    def __len__(self) -> int:
        return len(self._positions)

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | list[Item]:
        if isinstance(index, slice):
            return [self._make(position) for position in self._positions[index]]
        return self._make(self._positions[index])

    def __repr__(self) -> str:
        return f"<sequence of length {len(self)}>"


class PlayedProfile(NamedTuple):
    actions: Profile
    # The information sets on the path of play.
    reached: set[int]


@dataclass(frozen=True)
class SubgamePerfect:
    """The pure subgame perfect equilibria of a game, with one result for each distinct vector of
    expected payoffs, or for each path of play if `all_paths` was asked for.

    There are no results if the game has no such equilibrium. An information set without a label is
    named by its number, as `#3`, and a player or an action without one by its position.

    Attributes:
        players: The players' names.
        payoffs: Each result's expected payoffs, in the order of `players`, from high to low.
        profiles: An exact pygambit profile for each result, made when asked for: a behaviour
            profile of a tree, or a strategy profile of a table.
        settings: The file, and the arguments that were in force.
        bonus: If the game is one of our exports, its tie-break bonus. A positive payoff up to that
            is no utility, but only marks an agent that works at cost.
    """

    players: tuple[str, ...]
    payoffs: tuple[Amounts, ...]
    profiles: Sequence[Any] = field(compare=False)
    settings: Mapping[str, object]
    _names: Names = field(repr=False, compare=False)
    _plays: Sequence[PlayedProfile] = field(repr=False, compare=False)
    bonus: Fraction | None = None

    @property
    def paths(self) -> Sequence[dict[str, dict[str, str]]]:
        """For each result: by player, the action at each information set that play can reach."""
        return OnDemand(len(self._plays), lambda k: self._named(self._plays[k], on_path=True))

    def _named(self, play: PlayedProfile, *, on_path: bool) -> dict[str, dict[str, str]]:
        named: dict[str, dict[str, str]] = {player: {} for player in self.players}
        for infoset in sorted(play.reached) if on_path else range(len(play.actions)):
            player, label, actions = self._names.infosets[infoset]
            if player != CHANCE:
                named[self.players[player]][label] = actions[play.actions[infoset]]
        return named


class _Found(NamedTuple):
    names: Names
    payoffs: list[Payoffs]
    play: Callable[[int], PlayedProfile]
    profile: Callable[[Profile], Any]


def subgame_perfect(
    game: Any, *, max_profiles: int = MAX_PROFILES, all_paths: bool = False
) -> SubgamePerfect:
    """The plain result behind `autarkic_gambit.subgame_perfect`, which explains the arguments."""
    if (max_profiles := whole_number(max_profiles, "the limit on profiles")) < 1:
        raise AutarkicError(
            f"the limit on profiles must be a whole number from 1, not {quoted(max_profiles)}"
        )
    path = os.fspath(game) if isinstance(game, str | os.PathLike) else None
    game, names = (_checked(game), None) if path is None else open_game(path, max_profiles)
    try:
        solve = _of_tree if game.is_tree else _of_table
        found = solve(game, names, max_profiles, all_paths)
    except ValueError as error:
        # pygambit hands over each exact number as text, and Python limits the length of that.
        if "integer string conversion" not in str(error):
            raise
        raise LimitError(
            f"an expected payoff is past Python's limit of {sys.get_int_max_str_digits():,} "
            "digits; set PYTHONINTMAXSTRDIGITS=0 in the environment to lift it"
        ) from None
    plays = OnDemand(len(found.payoffs), found.play)
    return SubgamePerfect(
        found.names.players,
        tuple(tuple(map(Fraction, payoffs)) for payoffs in found.payoffs),
        OnDemand(len(plays), lambda position: found.profile(plays[position].actions)),
        FrozenMap({"game": path, "max_profiles": max_profiles, "all_paths": bool(all_paths)}),
        found.names,
        plays,
        stated_bonus(game.title, game.description),
    )


def _checked(game: Any) -> Any:
    import pygambit

    if not isinstance(game, pygambit.Game):
        raise AutarkicError(
            f"expected a pygambit.Game or the path of a game file, not {type(game).__name__}"
        )
    if not len(game.players):
        raise AutarkicError("the game has no players; add at least one")
    return game


def _of_tree(game: Any, names: Names | None, limit: int, all_paths: bool) -> _Found:
    tree = read_tree(game)
    names = names or names_from(
        [player.label for player in game.players],
        (
            (own.player, own.handle.number + 1, own.handle.label, _labels(own.handle.actions))
            for own in tree.infosets
        ),
    )
    if (forgetful := forgetful_infoset(tree)) is not None:
        player, label, _ = names.infosets[forgetful]
        raise AutarkicError(
            f"the game has imperfect recall, which Gambit does not solve: at information set "
            f"{quoted(label)}, player {quoted(names.players[player])} has forgotten what it did "
            "or knew before; split that information set"
        )
    solved = solve_tree(tree, path_of_play if all_paths else attrgetter("payoffs"), limit)
    results = sorted(solved[0], key=attrgetter("payoffs"), reverse=True)

    def play(position: int) -> PlayedProfile:
        actions = full_profile(tree, solved, results[position])
        return PlayedProfile(actions, reached_infosets(tree, actions))

    payoffs = [result.payoffs for result in results]
    return _Found(names, payoffs, play, lambda actions: behavior_profile(tree, actions))


def _of_table(game: Any, names: Names | None, limit: int, all_paths: bool) -> _Found:
    """A table is its own only subgame, with one information set for each player."""
    players = list(game.players)
    sizes = [len(player.strategies) for player in players]
    check_profiles("the table", math.prod(sizes), limit)
    cells = [cell[::-1] for cell in product(*map(range, reversed(sizes)))]
    table = [
        tuple(0 if outcome is None else plain(outcome[player]) for player in players)
        for outcome in map(game.__getitem__, cells)
    ]
    equilibria = nash_cells(sizes, list(zip(*table, strict=True)))
    if not all_paths:
        equilibria = list({table[cell]: cell for cell in reversed(equilibria)}.values())
    equilibria.sort(key=table.__getitem__, reverse=True)
    if equilibria:
        certify_table(game, cells[equilibria[0]])
    return _Found(
        names or table_names(_labels(players), (_labels(own.strategies) for own in players)),
        [table[cell] for cell in equilibria],
        lambda position: PlayedProfile(cells[equilibria[position]], set(range(len(players)))),
        lambda strategies: strategy_profile(game, strategies),
    )


def _labels(parts: Any) -> list[str]:
    return [part.label for part in parts]
