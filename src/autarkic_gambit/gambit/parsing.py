"""Reading anyone's .efg text, with the place of each fault.

Gambit's own reader refuses labels that its older versions wrote, and crashes on a deep tree, so
a file is checked here before Gambit sees it.
"""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from autarkic_gambit import progress
from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.gambit.loading import MAX_DEPTH
from autarkic_gambit.model.amounts import Amounts, exact, non_negative, shown

# Gambit has no escape for a backslash: a label ends at the first quote that follows none.
_TOKEN = re.compile(r'"(?:[^"\\]++|\\"?+)*+"|[{}"]|[^\s{},"]+')
_LINE_END = re.compile(r"\r\n?|\n")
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


class _Tokens:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._source = text, source
        self._tokens: list[str] = [*_TOKEN.findall(text), ""]
        self._position = 0
        self._numbers: dict[str, Fraction] = {}

    def peek(self) -> str:
        return self._tokens[self._position]

    def at_label(self) -> bool:
        return self.peek().startswith('"')

    def take(self, what: str) -> str:
        token = self.peek()
        if not token:
            raise AutarkicError(f"{self._source} ends where {what} is due; is the file cut short?")
        self._position += 1
        return token

    def one_of(self, what: str, *choices: str) -> str:
        if (token := self.take(what)) not in choices:
            raise self.fault(f"expected {what}, not {quoted(token)}")
        return token

    def label(self, what: str) -> str:
        token = self.take(what)
        if token == '"':
            raise self.fault("this quote is never closed")
        if not token.startswith('"'):
            raise self.fault(f"expected {what} in double quotes, not {quoted(token)}")
        return token[1:-1].replace('\\"', '"')

    def index(self, what: str) -> int:
        token = self.take(what)
        if not (token.isascii() and token.isdigit() and len(token) < 20):
            raise self.fault(f"expected {what}, not {quoted(token)}")
        return int(token)

    def number(self, what: str) -> Fraction:
        token = self.take(what)
        if token not in self._numbers:
            try:
                self._numbers[token] = exact(token.replace("\N{MINUS SIGN}", "-"), what)
                non_negative(abs(self._numbers[token]), what)
            except AutarkicError as error:
                raise type(error)(f"{self.place()}: {error}") from None
        return self._numbers[token]

    def closes(self) -> bool:
        """Whether a list ends here. If so, its brace is taken."""
        closed = self.peek() == "}"
        self._position += closed
        return closed

    def place(self) -> str:
        """The file and line of the latest token."""
        match = next(islice(_TOKEN.finditer(self._text), self._position - 1, None))
        return f"{self._source}, line {len(_LINE_END.findall(self._text, 0, match.start())) + 1}"

    def fault(self, cause: str) -> AutarkicError:
        return AutarkicError(f"{self.place()}: {cause}")


def parse_efg(text: str, source: str) -> GameEntries:
    tokens = _Tokens(text, source)
    game = _header(tokens, source)
    # The depth of each node that is still to come.
    depths = [0]
    with progress.task(f"reading {source}") as advance:
        while depths:
            depth = depths.pop()
            node = _node(tokens, game)
            if depth > MAX_DEPTH:
                raise LimitError(
                    f"{tokens.place()}: the tree is more than {MAX_DEPTH:,} moves deep, which can "
                    "crash Gambit's reader; merge runs of one player's moves into single moves"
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


def _header(tokens: _Tokens, source: str) -> GameEntries:
    if tokens.peek() == "NFG":
        raise AutarkicError(
            f"{source} is a payoff table (.nfg), not a tree (.efg); in Python, pass "
            "pygambit.read_nfg(path) to subgame_perfect"
        )
    if tokens.peek() != "EFG":
        raise AutarkicError(
            f"{source} is not a Gambit .efg file, which begins with EFG 2 R; export the game as "
            ".efg from Gambit, or a market with `autarkic export`"
        )
    tokens.take("EFG")
    tokens.one_of("the format's version, 2", "2")
    tokens.one_of("R or D", "R", "D")
    title = tokens.label("the game's title")
    tokens.one_of("'{' before the players", "{")
    players = []
    while not tokens.closes():
        players.append(tokens.label("a player's name"))
    if not players:
        raise tokens.fault("the game has no players; name at least one")
    return GameEntries(title, players, tokens.label("a comment") if tokens.at_label() else "")


def _node(tokens: _Tokens, game: GameEntries) -> NodeEntry:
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


def _infoset(tokens: _Tokens, game: GameEntries, key: InfosetKey) -> InfosetEntry:
    label = tokens.label("the information set's label")
    tokens.one_of("'{' before the actions", "{")
    actions, probabilities = [], []
    while not tokens.closes():
        actions.append(tokens.label("an action's label"))
        if key[0] == 0:
            probabilities.append(tokens.number("a probability"))
    if not actions:
        raise tokens.fault("a move needs at least one action")
    if any(probability < 0 for probability in probabilities):
        raise tokens.fault("a probability must not be negative")
    if probabilities and (total := sum(probabilities, Fraction())) != 1:
        if abs(total - 1) > _ROUNDING:
            raise tokens.fault(
                f"the probabilities add up to {shown(total)}, not 1; write them exactly, as in 1/3"
            )
        game.rescaled.add(key)
        probabilities = [probability / total for probability in probabilities]
    return InfosetEntry(label, tuple(actions), tuple(probabilities))


def _outcome(tokens: _Tokens, game: GameEntries) -> int:
    number = tokens.index("an outcome's number")
    if not tokens.at_label():
        if number and number not in game.outcomes:
            raise tokens.fault(f"outcome {number} is new, so it needs a label and payoffs")
        return number
    label = tokens.label("the outcome's label")
    tokens.one_of("'{' before the payoffs", "{")
    payoffs = []
    while not tokens.closes():
        payoffs.append(tokens.number("a payoff"))
    if len(payoffs) != len(game.players):
        raise tokens.fault(
            f"outcome {number} needs one payoff for each player, {len(game.players)} in all, but "
            f"has {len(payoffs)}"
        )
    if not number:
        if any(payoffs):
            raise tokens.fault("outcome 0 means no payoffs; give this outcome another number")
    elif game.outcomes.setdefault(number, (label, tuple(payoffs)))[1] != tuple(payoffs):
        raise tokens.fault(f"outcome {number} had other payoffs before; give this one a new number")
    return number
