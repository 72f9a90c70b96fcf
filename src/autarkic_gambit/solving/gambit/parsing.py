"""Reading anyone's .efg text, with the place of each fault.

Gambit's own reader refuses labels that its older versions wrote, and crashes on a deep tree, so
a file is checked here before Gambit sees it.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from autarkic_gambit.errors import LimitError, quoted
from autarkic_gambit.model.amounts import Amounts, shown
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH
from autarkic_gambit.solving.gambit.rounding import unrounded
from autarkic_gambit.solving.gambit.tokens import Tokens
from autarkic_gambit.support import progress

# Probabilities whose sum is this near to 1 are taken for rounded ones, such as 0.333 three times.
_ROUNDING = Fraction(1, 1000)

# The number of a player, 0 for chance, and that of one of its information sets.
InfosetKey = tuple[int, int]


class InfosetEntry(NamedTuple):
    label: str
    actions: tuple[str, ...]
    probabilities: Amounts


class NodeEntry(NamedTuple):
    label: str
    infoset: InfosetKey | None
    outcome: int


@dataclass(frozen=True)
class GameEntries:
    """A file's game. Everything is in the order in which the file first mentions it."""

    title: str
    players: list[str]
    description: str
    nodes: list[NodeEntry] = field(default_factory=list)
    infosets: dict[InfosetKey, InfosetEntry] = field(default_factory=dict)
    outcomes: dict[int, tuple[str, Amounts]] = field(default_factory=dict)
    # The information sets of chance whose probabilities were scaled to add up to 1.
    rescaled: set[InfosetKey] = field(default_factory=set)
    # Each long decimal among the probabilities that was read as a simple fraction.
    unrounded: dict[str, Fraction] = field(default_factory=dict)


def parse_efg(text: str, source: str) -> GameEntries:
    tokens = Tokens(text, source)
    game = GameEntries(*tokens.header("EFG", "2"), tokens.comment())
    # The depth of each node that is still to come.
    depths = [0]
    with progress.task(f"reading {source}") as advance:
        while depths:
            depth = depths.pop()
            node = _node(tokens, game)
            if depth > MAX_DEPTH:
                raise LimitError(
                    f"{tokens.place()}: the tree is more than {MAX_DEPTH:,} moves deep, which can "
                    "crash Gambit; merge runs of one player's moves into single moves"
                )
            game.nodes.append(node)
            if node.infoset:
                depths += [depth + 1] * len(game.infosets[node.infoset].actions)
                advance(1)
    if tokens.peek():
        raise tokens.fault(
            f"{quoted(tokens.take('more'))} follows the tree's last leaf; remove it, or check "
            "that each move lists all its actions"
        )
    return game


def _node(tokens: Tokens, game: GameEntries) -> NodeEntry:
    kind = tokens.one_of("a node (p, c or t)", "p", "c", "t")
    label = tokens.label("the node's label")
    if kind == "t":
        return NodeEntry(label, None, _outcome(tokens, game))
    player = tokens.index("a player's number") if kind == "p" else 0
    if kind == "p" and not 1 <= player <= len(game.players):
        raise tokens.fault(f"there is no player {player}; they run from 1 to {len(game.players)}")
    key = (player, tokens.index("an information set's number"))
    if tokens.at_label():
        entry = _infoset(tokens, game, key)
        # Matching actions by position could silently pair the wrong ones.
        if game.infosets.setdefault(key, entry)[1:] != entry[1:]:
            raise tokens.fault(
                f"information set {key[1]} had other actions or probabilities before; make them "
                "the same, or give this one a new number"
            )
    elif key not in game.infosets:
        raise tokens.fault(f"information set {key[1]} is new, so it needs a label and actions")
    return NodeEntry(label, key, _outcome(tokens, game))


def _infoset(tokens: Tokens, game: GameEntries, key: InfosetKey) -> InfosetEntry:
    label = tokens.label("the information set's label")
    tokens.one_of("'{' before the actions", "{")
    actions, texts, probabilities = [], [], []
    while not tokens.closes():
        actions.append(tokens.label("an action's label"))
        if key[0] == 0:
            texts.append(tokens.peek())
            probabilities.append(tokens.number("a probability"))
    if not actions:
        raise tokens.fault("a move needs at least one action")
    if any(probability < 0 for probability in probabilities):
        raise tokens.fault("a probability must not be negative")
    if sum(simple := list(map(unrounded, texts, probabilities))) == 1:
        changes = zip(texts, probabilities, simple, strict=True)
        game.unrounded.update((text, new) for text, old, new in changes if new != old)
        probabilities = simple
    if probabilities and (total := sum(probabilities, Fraction())) != 1:
        if abs(total - 1) > _ROUNDING:
            raise tokens.fault(
                f"the probabilities add up to {shown(total)}, not 1; write them exactly, as in 1/3"
            )
        game.rescaled.add(key)
        probabilities = [probability / total for probability in probabilities]
    return InfosetEntry(label, tuple(actions), tuple(probabilities))


def _outcome(tokens: Tokens, game: GameEntries) -> int:
    number = tokens.index("an outcome's number")
    if not tokens.at_label():
        if number and number not in game.outcomes:
            raise tokens.fault(f"outcome {number} is new, so it needs a label and payoffs")
        return number
    label = tokens.label("the outcome's label")
    tokens.one_of("'{' before the payoffs", "{")
    payoffs = tokens.payoffs(number, len(game.players))
    if not number:
        if any(payoffs):
            raise tokens.fault("outcome 0 means no payoffs; give this outcome another number")
    elif game.outcomes.setdefault(number, (label, payoffs))[1] != payoffs:
        raise tokens.fault(f"outcome {number} had other payoffs before; give this one a new number")
    return number
