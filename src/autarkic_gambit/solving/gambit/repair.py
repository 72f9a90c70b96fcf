"""Opening a game file of any age: parse it, and hand Gambit a copy that it takes.

- Repeated labels are numbered, as in `Bet (2)`. Labels with non-ASCII letters or stray spaces, and
  a player named Chance, are renamed.
- UTF-16, UTF-32 and a byte-order mark are read as they are, and other bytes that are not UTF-8 as
  Windows-1252.
- Rounded probabilities are recovered (see `rounding`), or scaled to add up to 1.
- One outcome with two sets of payoffs, or one information set with two lists of actions, is an
  error that names the line.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from autarkic_gambit.errors import quoted, warn
from autarkic_gambit.model.amounts import Amounts, exact_text, fraction_text
from autarkic_gambit.model.text import listed
from autarkic_gambit.solving.gambit.game_files import game_text
from autarkic_gambit.solving.gambit.loading import load_game
from autarkic_gambit.solving.gambit.names import Names, names_from, table_names
from autarkic_gambit.solving.gambit.nfg import TableEntries, parse_nfg
from autarkic_gambit.solving.gambit.parsing import GameEntries, InfosetKey, parse_efg
from autarkic_gambit.solving.games.efg import ascii_text, quoted_actions, unique_labels

# Gambit compares each label of a node, information set or outcome with all the others. Past this
# many nodes its copy goes without those labels, and outcomes with the same payoffs are merged.
_MOST_LABELLED_NODES = 5_000
_CHANGES_SHOWN = 4


def open_game(source: str, max_profiles: int) -> tuple[Any, Names]:
    """The file's `pygambit.Game`, and the names that the file gave its parts."""
    text = game_text(source)
    renamed: list[str] = []
    if text.lstrip().startswith("NFG"):
        table = parse_nfg(text, source, max_profiles)
        game, names = _table(table, renamed), table_names(table.players, table.strategies)
    else:
        tree = parse_efg(text, source)
        _warn_of_rounding(tree, source)
        infosets = [
            (player - 1, number, entry.label, entry.actions)
            for (player, number), entry in tree.infosets.items()
        ]
        game = load_game("\n".join(_lines(tree, renamed)))
        names = names_from(tree.players, infosets)
    if renamed:
        warn(
            f"{source}: Gambit needs distinct ASCII labels, so its copy of the game renames "
            + listed(renamed, _CHANGES_SHOWN)
        )
    return game, names


def _warn_of_rounding(game: GameEntries, source: str) -> None:
    if game.unrounded:
        changes = [f"{text} as {fraction_text(simple)}" for text, simple in game.unrounded.items()]
        warn(
            f"{source}: some probabilities look rounded, so this reads "
            f"{listed(changes, _CHANGES_SHOWN)}; to keep one as it is, write it as a fraction"
        )
    if game.rescaled:
        numbers = listed([str(number) for _, number in sorted(game.rescaled)])
        warn(
            f"{source}: some probabilities add up to nearly 1, and were scaled to exactly 1 "
            f"(chance's information sets {numbers})"
        )


def _table(table: TableEntries, renamed: list[str]) -> Any:
    """Built cell by cell, since `read_nfg` takes quadratic time and refuses labels such as 2, 1."""
    import pygambit

    game = pygambit.Game.new_table(list(map(len, table.strategies)))
    game.title, game.description = ascii_text(table.title), ascii_text(table.description)
    players = list(game.players)
    _relabel(players, _labels("player", table.players, renamed))
    for player, labels in zip(players, table.strategies, strict=True):
        if len(labels) <= _MOST_LABELLED_NODES:
            _relabel(list(player.strategies), _labels("strategy", labels, renamed))
    for outcome, payoffs in zip(game.outcomes, table.cells, strict=True):
        for player, payoff in zip(players, payoffs, strict=True):
            outcome[player] = exact_text(payoff)
    return game


def _relabel(parts: Sequence[Any], labels: Sequence[str]) -> None:
    # No label of ours holds a backslash, so these clash with none while they are replaced.
    for place, part in enumerate(parts):
        part.label = f"\\{place}"
    wanted = (label or f"#{place}" for place, label in enumerate(labels, start=1))
    for part, label in zip(parts, unique_labels(wanted), strict=True):
        part.label = label


def _labels(kind: str, wanted: Sequence[str], renamed: list[str], taken: str = "") -> list[str]:
    """Labels that Gambit takes. Empty ones stay empty, and each change is added to `renamed`."""
    named = [label for label in wanted if ascii_text(label)]
    given = iter(unique_labels([taken, *named])[1:] if taken else unique_labels(named))
    labels = [next(given) if ascii_text(label) else "" for label in wanted]
    renamed += [
        f"{kind} {quoted(old)} to {quoted(new, 80)}"
        for old, new in zip(wanted, labels, strict=True)
        if new and new != old
    ]
    return labels


def _lines(game: GameEntries, renamed: list[str]) -> Iterator[str]:
    labelled = len(game.nodes) <= _MOST_LABELLED_NODES
    players = _labels("player", game.players, renamed, taken="Chance")
    yield f'EFG 2 R "{ascii_text(game.title)}" {{ {quoted_actions(players)} }}'
    yield f'"{ascii_text(game.description)}"'
    moves = _moves(game, labelled, renamed)
    outcomes = _outcomes(game, labelled, renamed)
    labels = _labels("node", [node.label * labelled for node in game.nodes], renamed)
    for label, node in zip(labels, game.nodes, strict=True):
        if node.infoset is None:
            yield f't "{label}" {outcomes[node.outcome]}'
        else:
            kind = "p" if node.infoset[0] else "c"
            yield f'{kind} "{label}" {moves[node.infoset]} {outcomes[node.outcome]}'
    yield ""


def _moves(game: GameEntries, labelled: bool, renamed: list[str]) -> dict[InfosetKey, str]:
    by_player: dict[int, list[InfosetKey]] = defaultdict(list)
    for key in game.infosets:
        by_player[key[0]].append(key)
    moves = {}
    for player, keys in by_player.items():
        wanted = [game.infosets[key].label * labelled for key in keys]
        labels = _labels("information set", wanted, renamed)
        for number, (key, label) in enumerate(zip(keys, labels, strict=True), start=1):
            _, actions, probabilities = game.infosets[key]
            items = [f'"{action}"' for action in _labels("action", actions, renamed)]
            for k, probability in enumerate(probabilities):
                items[k] += f" {exact_text(probability)}"
            moves[key] = f'{player or ""} {number} "{label}" {{ {" ".join(items)} }}'
    return moves


def _outcomes(game: GameEntries, labelled: bool, renamed: list[str]) -> dict[int, str]:
    labels = _labels("outcome", [label * labelled for label, _ in game.outcomes.values()], renamed)
    numbers: dict[int | Amounts, int] = {}
    texts = {0: "0"}
    for label, (old, (_, payoffs)) in zip(labels, game.outcomes.items(), strict=True):
        number = numbers.setdefault(old if labelled else payoffs, len(numbers) + 1)
        texts[old] = f'{number} "{label}" {{ {" ".join(map(exact_text, payoffs))} }}'
    return texts
