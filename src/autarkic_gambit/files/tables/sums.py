"""Finding the rows whose amounts are the sums, or the averages, of other rows.

The rows are walked in order, and each is compared with the runs of agents that end just before
it and begin at the top or after an earlier total. So in `a b S c d T G`, S is compared with a and
b, T with c and d and then with all four, and G likewise. Totals may also stand above what they
sum, so the walk is made in both directions, with the grand total at either end.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping
from enum import IntEnum
from itertools import accumulate
from typing import NamedTuple

from autarkic_gambit.files.tables.columns import AmountColumns

# Shown totals are rounded anyway, so amounts are cut to twelve decimals, as whole numbers.
_ONE = 10**12
# Past so many rows without a total, only the ends of the table and telling names are looked at.
LONGEST_RUN = 1_000
_MOST_RUNS = 50
# So many of a run's rows are looked at, to see whether they differ.
_SAMPLE = 50


class Label(NamedTuple):
    """A name that holds a word such as Total or Average, or is empty. A bare one holds no more."""

    is_bare: bool
    says_average: bool


class Sign(IntEnum):
    """How far the numbers show that a row is no agent."""

    CHANCE = 0  # It sums two rows, as small numbers often do.
    POSSIBLE = 1  # It sums more, but stands amid agents that no total covers.
    SURE = 2


def summing_rows(amounts: AmountColumns, labels: Mapping[int, Label]) -> dict[int, Sign]:
    """The rows that sum or average others."""
    table = _Table(amounts, labels)
    rows = list(range(table.size))
    best: dict[int, Sign] = {}
    for order in (rows, rows[1:] + rows[:1], rows[::-1], rows[-2::-1] + rows[-1:]):
        found, passed_weak = table.walk(order, takes_weak=False)
        if passed_weak and order[-1] not in found:
            # Weak signs count only if they explain the table to its end.
            hopeful, _ = table.walk(order, takes_weak=True)
            found = hopeful if order[-1] in hopeful else found
        if order[-1] in found:
            signs = dict.fromkeys(found, Sign.SURE if any(found.values()) else Sign.CHANCE)
        else:
            signs = {row: Sign.SURE if row in labels else Sign.POSSIBLE for row in found}
        best = max(best, signs, key=lambda signs: (sum(signs.values()), len(signs)))
        if best.get(order[-1]) is Sign.SURE and labels.keys() <= best.keys():
            break
    return best


class _Run:
    """The agents that a walk has passed. A column is summed only as far as it is asked for."""

    def __init__(self) -> None:
        self.rows: list[int] = []
        self._sums: defaultdict[int, list[int]] = defaultdict(lambda: [0])

    def total(self, key: int, column: list[int], start: int) -> int:
        sums = self._sums[key]
        if (known := len(sums) - 1) < len(self.rows):
            sums += accumulate(map(column.__getitem__, self.rows[known:]), initial=sums.pop())
        return sums[-1] - sums[start]


class _Table:
    def __init__(self, amounts: AmountColumns, labels: Mapping[int, Label]) -> None:
        self._labels = labels
        self._amounts = list(amounts.values())
        self._columns: dict[int, list[int]] = {}
        self.size = len(self._amounts[0])

    def _column(self, key: int) -> list[int]:
        """Made when first needed, since one column rules out nearly every row."""
        if key not in self._columns:
            self._columns[key] = [
                0 if x is None else x.numerator * _ONE // x.denominator for x in self._amounts[key]
            ]
        return self._columns[key]

    def walk(self, order: list[int], *, takes_weak: bool) -> tuple[dict[int, bool], bool]:
        """The totals, each with whether its sign is strong, and whether a weak one was passed."""
        found: dict[int, bool] = {}
        passed_weak = False
        agents = _Run()
        # How many agents came before each place where a run may begin.
        starts = [0]
        taken, horizon, ending = 0, LONGEST_RUN, self.size - 2
        labelled = (p for p, row in enumerate(order) if row in self._labels) if self._labels else ()
        stops, place = [*labelled, self.size], -1
        while (place := place + 1) < self.size:
            if horizon < place < ending:
                place = min(stops[bisect_left(stops, place)], ending)
            row = order[place]
            agents.rows += order[taken:place]
            taken, runs = place, starts[-1:]
            if starts[-1] == len(agents.rows) or place >= ending or row in self._labels:
                runs = starts[:-_MOST_RUNS:-1] + ([0] if len(starts) >= _MOST_RUNS else [])
            for start in runs:
                is_strong = self._sign(row, agents, start, is_last=place == self.size - 1)
                if is_strong or (is_strong is not None and takes_weak):
                    found[row], taken, horizon = is_strong, place + 1, place + LONGEST_RUN
                    starts.append(len(agents.rows))
                    break
                passed_weak |= is_strong is not None
        return found, passed_weak

    def _sign(self, row: int, agents: _Run, start: int, *, is_last: bool) -> bool | None:
        """Whether the sign that `row` sums the agents from `start` on is strong. None if none."""
        label, count = self._labels.get(row), len(agents.rows) - start
        if count < (1 if label else 2):
            return None
        matches = []
        for key, amounts in enumerate(self._amounts):
            column = self._column(key)
            total = agents.total(key, column, start)
            if amounts[row] is not None and (column[row] or total):
                matches.append(match := _match(column, row, total, agents.rows, start))
                if not (label or match.is_sum or match.is_mean or (is_last and not column[row])):
                    return None
        sums, telling_sums, means, telling_means = map(sum, zip(_NO_MATCH, *matches, strict=True))
        # Small whole numbers often add up by chance, so without a name two columns must show it.
        if means == len(matches) and telling_means > 1 and not (label and label.says_average):
            return count > 2 and is_last
        if label is None:
            # A grand total may average the third column, or leave it at 0.
            fits = sums == len(matches) or (is_last and count > 2)
            return count > 2 if fits and telling_sums > 1 else None
        hits, telling = (means, telling_means) if label.says_average else (sums, telling_sums)
        if label.is_bare:
            return hits > 0 or None
        if label.says_average and telling < min(2, len(matches)):
            return None
        if hits and hits == len(matches):
            return telling > 0
        # A row of totals may treat one column in another way.
        return (is_last and not label.says_average) if hits > 1 and telling else None


class _Match(NamedTuple):
    """A sum tells if it has several terms, and an average if its terms differ."""

    is_sum: bool
    is_telling_sum: bool
    is_mean: bool
    is_telling_mean: bool


_NO_MATCH = _Match(False, False, False, False)


def _match(column: list[int], row: int, total: int, agents: list[int], start: int) -> _Match:
    amount, count = column[row], len(agents) - start
    is_sum = 1000 * abs(amount - total) <= total
    error = abs(amount * count - total) // count
    is_mean = bool(amount) and error <= _ONE and error <= _rounding(amount)
    if not (is_sum or is_mean):
        return _NO_MATCH
    terms = [column[agent] for agent in agents[start :: 1 + count // _SAMPLE]]
    spread = max(terms) - min(terms)
    # Rounding must be slight beside the spread, or any middling agent would pass.
    is_mean &= 100 * error <= spread
    return _Match(is_sum, is_sum and sum(map(bool, terms)) > 1, is_mean, is_mean and spread > 0)


def _rounding(amount: int) -> int:
    """How far a number may be from this amount, if it was rounded to the amount's decimals."""
    unit = _ONE
    while amount % unit:
        unit //= 10
    return unit // 2 + 2 + amount // 10**14
