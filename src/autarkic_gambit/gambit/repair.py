"""Opening an .efg file of any age: parse it, and hand Gambit a copy that it takes."""

import codecs
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from autarkic_gambit.errors import AutarkicError, LimitError, quoted, warn
from autarkic_gambit.gambit.loading import load_game
from autarkic_gambit.gambit.names import Names, names_from
from autarkic_gambit.gambit.parsing import GameEntries, InfosetKey, parse_efg
from autarkic_gambit.games.efg import ascii_text, quoted_actions, unique_labels
from autarkic_gambit.model.amounts import Amounts, exact_text

MAX_MEGABYTES = 100
# Gambit compares each label of a node, information set or outcome with all the others. Past this
# many nodes its copy goes without those labels, and outcomes with the same payoffs are merged.
_MOST_LABELLED_NODES = 5_000
_RENAMINGS_SHOWN = 4


def open_game(path: str | os.PathLike[str]) -> tuple[Any, Names]:
    """The file's `pygambit.Game`, and the names that the file gave its parts."""
    source = os.fspath(path)
    game = parse_efg(_text(source), source)
    if game.rescaled:
        numbers = ", ".join(str(number) for _, number in sorted(game.rescaled)[:8])
        warn(
            f"{source}: some probabilities add up to nearly 1, and were scaled to exactly 1 "
            f"(chance's information sets {numbers}{', ...' * (len(game.rescaled) > 8)})"
        )
    renamed: list[str] = []
    text = "\n".join(_lines(game, renamed))
    if renamed:
        more = len(renamed) - _RENAMINGS_SHOWN
        warn(
            f"{source}: Gambit needs distinct ASCII labels, so its copy of the game renames "
            + ", ".join(renamed[:_RENAMINGS_SHOWN])
            + (f" and {more:,} more" if more > 0 else "")
        )
    infosets = [
        (player - 1, number, entry.label, entry.actions)
        for (player, number), entry in game.infosets.items()
    ]
    return load_game(text), names_from(game.players, infosets)


def _text(source: str) -> str:
    try:
        with Path(source).open("rb") as file:
            data = file.read(MAX_MEGABYTES * 10**6 + 1)
    except OSError as error:
        raise AutarkicError(f"cannot read {source}: {error.strerror or error}") from None
    if len(data) > MAX_MEGABYTES * 10**6:
        raise LimitError(f"{source} is past the limit of {MAX_MEGABYTES} MB; solve a part of it")
    # The file begins with ASCII letters, so its first bytes show a wide encoding even unmarked.
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        if text.lstrip().startswith("EFG"):
            warn(f"{source} is not UTF-8, so its labels were read as Windows-1252")
    # DOS editors end a file with Ctrl-Z.
    return text.rstrip("\x1a\0 \t\r\n")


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
