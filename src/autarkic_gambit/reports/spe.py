"""The subgame perfect equilibria of any game."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from autarkic_gambit.errors import LimitError
from autarkic_gambit.model.amounts import shown
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.blocks import MOST_ROWS, Block, Heading, Table, shortened
from autarkic_gambit.reports.workings import game_names, named_profile, played_profiles
from autarkic_gambit.solving.gambit.perfect import SubgamePerfect
from autarkic_gambit.solving.gambit.tree import CHANCE
from autarkic_gambit.support import progress

_PROFILES_SHOWN = 4
MAX_JSON_ACTIONS = 10_000_000


def blocks(result: SubgamePerfect) -> Iterator[Block]:
    if not result.payoffs:
        yield (
            "This game has no subgame perfect equilibrium in pure strategies. It has one in mixed "
            "strategies, which is not computed here."
        )
        return
    if result.settings["all_paths"]:
        vectors = counted(len(set(result.payoffs)), "distinct vector")
        paths = counted(len(result.payoffs), "path")
        yield (
            f"The pure subgame perfect equilibria follow {paths} of play, with {vectors} of "
            "expected payoffs."
        )
    elif len(result.payoffs) == 1:
        pairs = zip(result.players, result.payoffs[0], strict=True)
        paid = listed([f"{shown(payoff)} to {player}" for player, payoff in pairs])
        yield f"Every pure subgame perfect equilibrium has the same expected payoffs: {paid}."
    else:
        vectors = counted(len(result.payoffs), "distinct vector")
        yield f"The pure subgame perfect equilibria give {vectors} of expected payoffs."
    lines = [[str(k), *map(shown, row)] for k, row in enumerate(result.payoffs, start=1)]
    yield from shortened(Table(["result", *result.players], lines), "results")
    if result.bonus:
        yield _bonus(result, result.bonus)
    if result.settings["all_paths"]:
        yield from _paths(result)
    yield from _strategies(result)


def _bonus(result: SubgamePerfect, bonus: Fraction) -> str:
    only = [
        f"{shown(payoff)} to {player}"
        for player, own in zip(result.players, zip(*result.payoffs, strict=True), strict=True)
        for payoff in sorted(set(own))
        if 0 < payoff <= bonus
    ]
    rule = f"This export pays a tie-break bonus of {shown(bonus)} for a unit of effort at cost."
    if not only:
        return f"{rule} No payoff here is only that."
    return f"{rule} These payoffs are only that, and stand for a utility of 0: {listed(only)}."


def _paths(result: SubgamePerfect) -> Iterator[Block]:
    lines = []
    for number, play in enumerate(played_profiles(result)[:MOST_ROWS], start=1):
        infosets = ((game_names(result).infosets[k], play.actions[k]) for k in sorted(play.reached))
        moves = [
            f"{result.players[own.player]} ({own.label}): {own.actions[action]}"
            for own, action in infosets
            if own.player != CHANCE
        ]
        if len(moves) > MOST_ROWS:
            moves[MOST_ROWS:] = [f"and {len(moves) - MOST_ROWS:,} more, which --json lists"]
        lines.append([str(number), "; ".join(moves) or "no player moves"])
    yield Heading("Paths of play")
    yield Table(["result", "player (information set): action"], lines, 2)


def _strategies(result: SubgamePerfect) -> Iterator[Block]:
    plays = played_profiles(result)[:_PROFILES_SHOWN]
    infosets = [
        (k, own) for k, own in enumerate(game_names(result).infosets) if own.player != CHANCE
    ]
    if not infosets:
        return
    if len(infosets) > MOST_ROWS:
        infosets.sort(key=lambda entry: not any(entry[0] in play.reached for play in plays))
    lines = [
        [
            result.players[own.player],
            own.label,
            *(
                ("{}" if k in play.reached else "[{}]").format(own.actions[play.actions[k]])
                for play in plays
            ),
        ]
        for k, own in infosets
    ]
    header = ["player", "information set", *(f"result {k + 1}" for k in range(len(plays)))]
    yield Heading("One equilibrium for each result")
    yield from shortened(Table(header, lines, len(header)), "information sets")
    if any(k not in play.reached for k, _ in infosets[:MOST_ROWS] for play in plays):
        yield "An action in brackets is off the path of play."
    if len(result.payoffs) > len(plays):
        yield f"These are the first {len(plays)} results; --json has an equilibrium for each."


def document(result: SubgamePerfect) -> Mapping[str, object]:
    infosets = game_names(result).infosets
    if (size := len(infosets) * len(result.payoffs)) > MAX_JSON_ACTIONS:
        raise LimitError(
            f"the profiles hold {size:,} actions, past the limit of {MAX_JSON_ACTIONS:,} for JSON; "
            "leave out --json, or read `payoffs` and `profiles` of subgame_perfect in Python"
        )
    profiles, paths = [], []
    with progress.task("listing profiles", len(result.payoffs)) as advance:
        for play in played_profiles(result):
            profiles.append(named_profile(result, play, on_path=False))
            paths.append(named_profile(result, play, on_path=True))
            advance(1)
    return {
        "settings": result.settings,
        "players": result.players,
        "payoffs": result.payoffs,
        "bonus": result.bonus,
        "profiles": profiles,
        "paths": paths,
    }


def rows(result: SubgamePerfect) -> list[Mapping[str, object]]:
    return [dict(zip(result.players, payoffs, strict=True)) for payoffs in result.payoffs]
