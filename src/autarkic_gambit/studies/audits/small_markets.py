"""Small markets to search among, and making one smaller while a fault remains."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from random import Random
from string import ascii_lowercase
from typing import Any, Self, TypeAlias

from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.model.amounts import ZERO, AmountLike, non_negative
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.market import Agent, Market

MOST_AGENTS = len(ascii_lowercase)
MOST_CHOICES = 10**9

# One number, or the least and the most.
Sizes: TypeAlias = int | tuple[int, int]
# One amount, a tuple of the least and the most whole ones, or a list.
Choices: TypeAlias = AmountLike | tuple[int, int] | Iterable[AmountLike]
Amount: TypeAlias = int | Fraction
Row: TypeAlias = tuple[Amount, ...]


@dataclass(frozen=True)
class Draft:
    """A market as bare numbers: each bidder's revenue, cost and value, and a fixed budget or 0."""

    rows: tuple[Row, ...]
    budget: Amount = 0

    def market(self) -> Market:
        agents = [
            Agent(name, revenue, cost, value)
            for name, (revenue, cost, value) in zip(ascii_lowercase, self.rows, strict=False)
        ]
        return Market(agents + [Agent("budget", self.budget, ZERO, 0, False)] * bool(self.budget))

    def with_amount(self, place: int, column: int, amount: Amount) -> Self:
        row = (*self.rows[place][:column], amount, *self.rows[place][column + 1 :])
        return replace(self, rows=(*self.rows[:place], row, *self.rows[place + 1 :]))


@dataclass(frozen=True)
class MarketSpace:
    """The numbers of bidders, and the rising choices of revenue, cost, value and budget."""

    sizes: range
    columns: tuple[Sequence[Amount], ...]
    budgets: Sequence[Amount]

    @classmethod
    def of(
        cls, agents: Sizes, revenues: Choices, costs: Choices, values: Choices, budgets: Choices
    ) -> Self:
        columns = (
            _choices(revenues, "revenues"),
            _choices(costs, "costs"),
            _choices(values, "values"),
        )
        return cls(checked_sizes(agents), columns, _choices(budgets, "budgets"))

    def count(self) -> int:
        revenues, costs, values = map(len, self.columns)
        return len(self.budgets) * sum(int((revenues * costs * values) ** n) for n in self.sizes)

    def every(self) -> Iterator[Draft]:
        for size, budget in product(self.sizes, self.budgets):
            for rows in product(product(*self.columns), repeat=size):
                yield Draft(rows, budget)

    def varied(self, draft: Draft, random: Random) -> Draft:
        """A market nearby: an amount differs, or a bidder comes, goes or changes its turn."""
        rows = list(draft.rows)
        place, other = below(len(rows), random), below(len(rows), random)
        match below(10, random):
            case 0 if len(rows) + 1 in self.sizes:
                rows.insert(place, rows[other])
            case 1 if len(rows) - 1 in self.sizes:
                del rows[place]
            case 2:
                rows.insert(other, rows.pop(place))
            case 3 if len(self.budgets) > 1:
                return replace(draft, budget=_near(draft.budget, self.budgets, random))
            case _:
                column = below(len(self.columns), random)
                amount = _near(rows[place][column], self.columns[column], random)
                return draft.with_amount(place, column, amount)
        return replace(draft, rows=tuple(rows))

    def shrunk(self, draft: Draft, fails: Callable[[Draft], bool]) -> Draft:
        """One that still `fails`, and would not with a bidder fewer or an amount one step less."""
        while smaller := next(filter(fails, self._smaller(draft)), None):
            draft = smaller
        return draft

    def _smaller(self, draft: Draft) -> Iterator[Draft]:
        rows = draft.rows
        for place in range(len(rows) if len(rows) > self.sizes[0] else 0):
            yield replace(draft, rows=(*rows[:place], *rows[place + 1 :]))
        for place, row in enumerate(rows):
            for column, choices in enumerate(self.columns):
                for less in _lower(row[column], choices):
                    yield draft.with_amount(place, column, less)
        for less in _lower(draft.budget, self.budgets):
            yield replace(draft, budget=less)
        # A fault often needs a gap between a revenue and a cost, so they must fall together.
        for (funder, own), (payee, other) in product(enumerate(rows), repeat=2):
            revenues, costs = _lower(own[0], self.columns[0]), _lower(other[1], self.columns[1])
            for revenue, cost in zip([*revenues][-1:], [*costs][-1:], strict=False):
                yield draft.with_amount(funder, 0, revenue).with_amount(payee, 1, cost)


def below(count: int, random: Random) -> int:
    # Only `random()` is promised to repeat on every version of Python.
    return int(random.random() * count)


def _near(amount: Amount, choices: Sequence[Amount], random: Random) -> Amount:
    """As often as not the next choice up or down, and otherwise any."""
    place = bisect_left(choices, amount) + (-1, 1)[below(2, random)]
    is_step = below(2, random) and 0 <= place < len(choices)
    return choices[place if is_step else below(len(choices), random)]


def _lower(amount: Amount, choices: Sequence[Amount]) -> Iterator[Amount]:
    """The least choice, and then ever nearer ones, as in a binary search."""
    place = step = bisect_left(choices, amount)
    while step:
        yield choices[place - step]
        step //= 2


def checked_sizes(agents: Any) -> range:
    ends = list(agents) if isinstance(agents, tuple | list) else [agents, agents]
    if len(ends) != 2:
        raise AutarkicError(f"agents must be a number, or the least and the most, not {agents}")
    least, most = (whole_number(end, "the number of agents") for end in ends)
    if not 1 <= least <= most:
        raise AutarkicError(f"agents must be at least 1, with the least first, not {agents}")
    if most > MOST_AGENTS:
        raise LimitError(f"a search takes at most {MOST_AGENTS} agents, not {most:,}")
    return range(least, most + 1)


def checked_tries(tries: object) -> int:
    if (count := whole_number(tries, "tries")) < 1:
        raise AutarkicError(f"tries must be at least 1, not {count}")
    return count


def _choices(given: Any, what: str) -> Sequence[Amount]:
    if isinstance(given, tuple):
        ends = [non_negative(end, f"each of the {what}") for end in given]
        if len(ends) != 2 or ends[0] > ends[1] or any(end.denominator > 1 for end in ends):
            raise AutarkicError(
                f"a tuple of {what} must be the least and the most whole amount, not "
                f"{quoted(given)}; give any other amounts as a list"
            )
        given = range(int(ends[0]), int(ends[1]) + 1)
    if isinstance(given, range) and given:
        rising = given if given.step > 0 else given[::-1]
        non_negative(rising[0], f"each of the {what}")
        if rising[MOST_CHOICES:]:
            raise LimitError(f"there are more than {MOST_CHOICES:,} {what} to choose from")
        return rising
    several = isinstance(given, Iterable) and not isinstance(given, str)
    amounts = {non_negative(x, f"each of the {what}") for x in (given if several else [given])}
    if not amounts:
        raise AutarkicError(f"{what} must hold at least one amount")
    return sorted(amounts)
