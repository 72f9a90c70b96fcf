"""Searching small markets for a counterexample to a user's claim, or for its worst case."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random
from typing import Any

from autarkic_gambit.errors import AutarkicError, AutarkicWarning, quoted, warn
from autarkic_gambit.files.tables.writer import csv_line
from autarkic_gambit.hooks.blame import FAILURES, Author, file_of
from autarkic_gambit.model.amounts import ZERO, exact
from autarkic_gambit.model.arguments import truth_value, whole_number
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.market import OWN_COLUMNS, Market
from autarkic_gambit.studies.audits.small_markets import (
    Amount,
    Draft,
    MarketSpace,
    below,
    checked_tries,
)
from autarkic_gambit.support import progress
from autarkic_gambit.support.extras import require_extra

# A market that comes again is not judged again, so a search may draw this many for each try.
_DRAWS_FOR_A_TRY = 20


@dataclass(frozen=True)
class MarketSearch:
    """What `falsify` or `worst_case` found.

    Attributes:
        market: The counterexample or the worst market, after shrinking. None if there was none.
        score: Its score, from `worst_case`.
        markets_tried: How many different markets were judged, with those of the shrinking.
        exhaustive: Whether those were all the markets with the given sizes and amounts.
        interrupted: Whether Ctrl-C ended the search. `market` is then the best so far.
        settings: All that is needed to get the result again, but for the function.
    """

    market: Market | None
    score: Fraction | None
    markets_tried: int
    exhaustive: bool
    interrupted: bool
    settings: Mapping[str, Any]


def falsify(
    claim: Callable[[Market], object], space: MarketSpace, tries: int, seed: int
) -> MarketSearch:
    def score(market: Market) -> Fraction | None:
        verdict = claim(market)
        if verdict is None:
            raise AutarkicError("it must return True or False, not None")
        return None if truth_value(verdict, "what it returns") else ZERO

    return _Search(_author("claim", claim), score, space, is_claim=True).run(tries, seed)


def worst_case(
    score: Callable[[Market], object], space: MarketSpace, tries: int, seed: int
) -> MarketSearch:
    def amount(market: Market) -> Fraction | None:
        given = score(market)
        if isinstance(given, bool):
            raise AutarkicError(f"it must return a number, not {given}; for a claim, use falsify")
        return None if given is None else exact(given, "what it returns, unless None,")

    return _Search(_author("score", score), amount, space, is_claim=False).run(tries, seed)


def market_lines(market: Market) -> list[str]:
    """The market as the lines of a CSV file."""
    columns = OWN_COLUMNS[: 4 if all(agent.strategic for agent in market.agents) else 5]
    rows = [columns, *([getattr(agent, key) for key in columns] for agent in market.agents)]
    return [csv_line(row).rstrip() for row in rows]


def _author(kind: str, function: object) -> Author:
    if not callable(function):
        raise AutarkicError(f"the {kind} must be a function of a market, not {quoted(function)}")
    name = getattr(function, "__name__", "")
    return Author(f"the {kind}" + f" {quoted(name)}" * name.isidentifier(), file_of(function))


@dataclass
class _Search:
    """A search for the least score. A counterexample scores 0, and any other market None."""

    author: Author
    score: Callable[[Market], Fraction | None]
    space: MarketSpace
    is_claim: bool
    scores: dict[Draft, Fraction | None] = field(default_factory=dict)
    best: tuple[Draft, Fraction] | None = None
    advance: progress.Advance = lambda steps: None

    def run(self, tries: int, seed: int) -> MarketSearch:
        tries, seed = checked_tries(tries), whole_number(seed, "the seed")
        require_extra("hypothesis", "a search of markets")
        from autarkic_gambit.studies.audits.generating import VERSION

        interrupted = False
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", AutarkicWarning)
                with progress.task(
                    "trying markets", min(tries, self.space.count())
                ) as self.advance:
                    self._explore(tries, seed)
                if self.best:
                    with progress.task("shrinking the market") as self.advance:
                        self._shrink()
        except KeyboardInterrupt:
            interrupted = True
            warn("the search was interrupted, so its result is only the best so far")
        amounts = [*self.space.columns, self.space.budgets]
        settings = {
            "search": "falsify" if self.is_claim else "worst_case",
            "agents": (self.space.sizes[0], self.space.sizes[-1]),
            **dict(
                zip(("revenues", "costs", "values", "budgets"), map(_given, amounts), strict=True)
            ),
            "tries": tries,
            "seed": seed,
            "hypothesis": VERSION,
        }
        return MarketSearch(
            market=self.best[0].market() if self.best else None,
            score=self.best[1] if self.best and not self.is_claim else None,
            markets_tried=len(self.scores),
            exhaustive=len(self.scores) == self.space.count(),
            interrupted=interrupted,
            settings=FrozenMap(settings),
        )

    def _explore(self, tries: int, seed: int) -> None:
        from autarkic_gambit.studies.audits.generating import explore

        def is_done(most: int = tries) -> bool:
            return len(self.scores) >= most or (self.is_claim and self.best is not None)

        if self.space.count() <= tries:
            for draft in self.space.every():
                self._judge(draft)
                if is_done():
                    break
            return
        # Half of the tries for a score go to small changes of the worst market so far.
        drawn = tries if self.is_claim else (tries + 1) // 2
        draws, random = tries * _DRAWS_FOR_A_TRY, Random(seed)
        explore(
            self.space, self._judge, lambda: is_done(drawn if self.best else tries), draws, seed
        )
        for _ in range(draws):
            if is_done() or not self.best:
                break
            draft = self.best[0]
            for _ in range(1 + below(3, random)):
                draft = self.space.varied(draft, random)
            self._is_as_bad(draft)

    def _shrink(self) -> None:
        # Shrinking may meet a lower score, which is then the one to keep.
        assert self.best
        self.space.shrunk(self.best[0], self._is_as_bad)

    def _is_as_bad(self, draft: Draft) -> bool:
        """If so it becomes the best, which lets a search cross markets of equal score."""
        score = self._judge(draft)
        if score is None or not self.best or score > self.best[1]:
            return False
        self.best = draft, score
        return True

    def _judge(self, draft: Draft) -> Fraction | None:
        if draft not in self.scores:
            market = draft.market()
            try:
                score = self.score(market)
            except FAILURES as error:
                lines = ["The market was:", *market_lines(market)]
                raise self.author.blamed(error, "\n".join(lines)) from error
            if score is not None and (not self.best or score < self.best[1]):
                self.best = draft, score
            self.scores[draft] = score
            self.advance(1)
        return self.scores[draft]


def _given(choices: Sequence[Amount]) -> object:
    """As the argument that would give these choices."""
    if isinstance(choices, range) and choices.step == 1:
        return choices[0], choices[-1]
    return list(choices)
