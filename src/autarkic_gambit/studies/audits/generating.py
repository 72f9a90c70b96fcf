"""Generating small markets with Hypothesis. No other module imports it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

import hypothesis
from hypothesis import strategies

from autarkic_gambit.studies.audits.small_markets import Amount, Draft, MarketSpace

VERSION = hypothesis.__version__


class _Enough(BaseException):
    """Hypothesis would take an `Exception` for a failure, and replay it."""


def drafts(space: MarketSpace) -> strategies.SearchStrategy[Draft]:
    row = strategies.tuples(*map(_one_of, space.columns))
    rows = strategies.lists(row, min_size=space.sizes[0], max_size=space.sizes[-1])
    return strategies.builds(Draft, rows.map(tuple), _one_of(space.budgets))


def _one_of(choices: Sequence[Amount]) -> strategies.SearchStrategy[Amount]:
    """A choice made from coin flips, which shrinks to the least and favours it.

    Into a draw of an integer, Hypothesis mixes the constants of whatever modules are loaded, and
    caches those in files. The same seed would then give other markets in another program.
    """
    if len(choices) == 1:
        return strategies.just(choices[0])
    # Funders have no value and creators no revenue, so a fifth more of the draws are the least.
    spare = len(choices) // 4
    count = len(choices) + spare
    flips = count.bit_length() + 1

    def chosen(bits: tuple[bool, ...]) -> Amount:
        number = sum(bit << place for place, bit in enumerate(reversed(bits)))
        return choices[max((number * count >> flips) - spare, 0)]

    return strategies.tuples(*[strategies.booleans()] * flips).map(chosen)


def explore(
    space: MarketSpace,
    judge: Callable[[Draft], Fraction | None],
    is_done: Callable[[], bool],
    draws: int,
    seed: int,
) -> None:
    """Show `judge` at most `draws` markets, with repeats, and steer towards its low scores."""

    @hypothesis.seed(seed)
    @hypothesis.settings(
        # Each is given, or the caller's own profile would change the answer. Hypothesis's
        # shrinking is left out, because it stops by the clock.
        backend="hypothesis",
        database=None,
        deadline=None,
        derandomize=False,
        max_examples=draws,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.target],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(drafts(space))
    def visit(draft: Draft) -> None:
        try:
            score = judge(draft)
        except Exception as error:
            failures.append(error)
        if failures or is_done():
            raise _Enough
        if score is not None:
            with suppress(OverflowError):
                hypothesis.target(-float(score))

    failures: list[Exception] = []
    with suppress(_Enough):
        visit()
    if failures:
        raise failures[0]
