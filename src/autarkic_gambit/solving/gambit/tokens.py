"""The words of Gambit's .efg and .nfg text, with the line of each fault."""

import re
from fractions import Fraction
from itertools import islice

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.amounts import Amounts, exact, non_negative

# Gambit has no escape for a backslash: a label ends at the first quote that follows none.
_TOKEN = re.compile(r'"(?:[^"\\]++|\\"?+)*+"|[{}"]|[^\s{},"]+')
_LINE_END = re.compile(r"\r\n?|\n")


class Tokens:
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

    def labels(self, what: str) -> list[str]:
        """A list of labels in braces."""
        self.one_of(f"'{{' before {what}", "{")
        labels = []
        while not self.closes():
            labels.append(self.label(f"a name of one of {what}"))
        return labels

    def header(self, kind: str, version: str) -> tuple[str, list[str]]:
        """The game's title and its players."""
        self.one_of(kind, kind)
        self.one_of(f"the format's version, {version}", version)
        self.one_of("R or D", "R", "D")
        title, players = self.label("the game's title"), self.labels("the players")
        if not players:
            raise self.fault("the game has no players; name at least one")
        return title, players

    def comment(self) -> str:
        return self.label("a comment") if self.at_label() else ""

    def payoffs(self, outcome: int, players: int) -> Amounts:
        """An outcome's payoffs, up to the closing brace."""
        payoffs = []
        while not self.closes():
            payoffs.append(self.number("a payoff"))
        if len(payoffs) != players:
            raise self.fault(
                f"outcome {outcome} needs one payoff for each player, {players} in all, but has "
                f"{len(payoffs)}"
            )
        return tuple(payoffs)

    def place(self) -> str:
        """The file and line of the latest token."""
        match = next(islice(_TOKEN.finditer(self._text), self._position - 1, None))
        return f"{self._source}, line {len(_LINE_END.findall(self._text, 0, match.start())) + 1}"

    def fault(self, cause: str) -> AutarkicError:
        return AutarkicError(f"{self.place()}: {cause}")
