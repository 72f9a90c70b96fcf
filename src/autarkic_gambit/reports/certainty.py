"""What a result may claim for its figures, in words.

Every report, figure and summary asks here before it says "proved", "exact", "every equilibrium" or
"an estimate", so that all say the same of one result.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from autarkic_gambit.model.amounts import Proof

PROOF_WORDS: dict[Proof, str] = {
    "exact": "decided in exact fractions",
    "solver": "checked in fractions, but proved best only by a floating-point solver",
    "none": "the best found before the search was cut short",
}
_LIMITS_ON_MONEY = "limits on money"
_FORECAST_SHARE = "the first tenth is a forecast of myopic bidders"
_UNPROVED_MAXIMIN = "a maximin share that is not proved"
# The notes on a sweep's row that concern only some of its figures.
_SUBJECTS = {
    _LIMITS_ON_MONEY: {"profit", "profit/agents"},
    _FORECAST_SHARE: {"top_profit_share"},
    _UNPROVED_MAXIMIN: {"maximin_share"},
}
_IN_EVERY = {
    "all": "In every equilibrium",
    "bounds": "In every equilibrium",
    "round-by-round": "In every equilibrium whose rounds ignore earlier bids",
    "one": "In the one equilibrium that was computed",
    "truthful": "If each agent bids its cost,",
}
_IN_WORST = {
    "all": "in a worst equilibrium",
    "bounds": "at the least value that each round can have",
    "round-by-round": "in a worst equilibrium whose rounds ignore earlier bids",
    "one": "in the one equilibrium that was computed",
    "truthful": "if each agent bids its cost",
}
_ENDS = {
    "all": ("worst equilibrium", "best equilibrium"),
    "bounds": ("lower limit", "upper limit"),
    "round-by-round": ("worst equilibrium", "best equilibrium"),
    "one": ("one equilibrium", "one equilibrium"),
    "truthful": ("truthful bids", "truthful bids"),
}
_LATER_ROUNDS = {
    "round-by-round": "Later rounds are played as in the equilibria that ignore earlier bids.",
    "one": "Later rounds are played as in one equilibrium, of the least value.",
}


@dataclass(frozen=True)
class Certainty:
    """A result's `scope` and `proof`, and whether it has an `estimate`.

    The figures are `expected` if they are means over the mechanism's draws. Besides a solution's
    scopes, a sweep's row may have `learned` or `simulated`.
    """

    scope: str = "all"
    proof: Proof = "exact"
    sampled: bool = False
    expected: bool = False

    @classmethod
    def of(cls, result: Any) -> Self:
        """For any result that has a `proof`."""
        scope, sampled = getattr(result, "scope", "all"), bool(getattr(result, "estimate", None))
        # Outcomes are listed unless a draw decides among them, or there are only limits.
        expected = getattr(result, "outcomes", ()) is None
        if scope == "bounds":
            expected = bool(result.draws or result.climb)
        return cls(scope, result.proof, sampled, expected or sampled)

    @classmethod
    def of_row(cls, row: Mapping[str, Any]) -> Self:
        """For a sweep's row that was solved."""
        return cls(row["scope"], row["proof"] or "exact", row["estimate_samples"] is not None)

    @property
    def is_bounded(self) -> bool:
        return self.scope == "bounds"

    @property
    def is_partial(self) -> bool:
        """Whether there may be equilibria that the figures leave out."""
        return self.scope in _LATER_ROUNDS

    @property
    def is_proved(self) -> bool:
        return self.proof == "exact" and not self.sampled

    @property
    def decided(self) -> str:
        """Follows "The figures were"."""
        return PROOF_WORDS[self.proof] + self.among

    @property
    def among(self) -> str:
        """Ends a sentence that may not hold beyond the sample."""
        return " in the sampled draws" * self.sampled

    @property
    def in_every(self) -> str:
        """Opens a sentence about all the plays that the figures range over."""
        return _IN_EVERY[self.scope]

    @property
    def in_worst(self) -> str:
        """Names the play from which expected efforts, payments and the climb are taken."""
        return _IN_WORST[self.scope]

    @property
    def on_average(self) -> str:
        """Follows an amount, and is empty if nothing was averaged."""
        return " on average" * self.expected + " over the sampled draws" * self.sampled

    @property
    def value(self) -> str:
        return "expected value" if self.expected else "value"

    @property
    def draws(self) -> str:
        return "the sampled draws" if self.sampled else "all draws"

    @property
    def end_labels(self) -> tuple[str, str]:
        """For the least value and the greatest."""
        least, greatest = _ENDS[self.scope]
        return self.labelled(least), self.labelled(greatest)

    @property
    def some_estimated(self) -> str:
        """Follows tables in which some figures may be sampled, and is empty if none is."""
        return "Some of these are estimates from samples." * self.sampled

    def labelled(self, label: str) -> str:
        """For a figure in a table or a chart."""
        return label + " (estimate)" * self.sampled

    def estimated(self, words: str, article: str = "") -> str:
        """For a figure in a sentence."""
        return f"{'an estimated' if self.sampled else article} {words}".lstrip()

    @property
    def limits(self) -> str:
        """What kind of limits these are."""
        if self.sampled:
            return "sampled limits"
        return "proved limits" if self.is_proved else "unproved limits"

    @property
    def limits_meaning(self) -> str:
        if self.sampled:
            return (
                "These are means of limits over the sampled draws, so an equilibrium of the whole "
                "game may pass them."
            )
        if self.is_proved:
            return "No equilibrium passes these limits, and none need reach them."
        return f"These limits rest on optima that were {self.decided}."

    @property
    def value_range(self) -> str:
        """A caption for the least value and the greatest."""
        if self.is_bounded:
            return f"The {self.value} of the pure equilibria. {self.limits_meaning}"
        estimated = ", estimated from the sampled draws" * self.sampled
        return f"The {self.value} {self.in_every.lower().rstrip(',')}{estimated}."

    @property
    def later_rounds(self) -> str | None:
        return _LATER_ROUNDS.get(self.scope)

    @property
    def doubt(self) -> str:
        """Follows a headline, which may be all that is read."""
        return " A search was cut short, so none of this is proved." * (self.proof == "none")

    def basis(self, *, all_payments: bool) -> str:
        """For a saved forecast. An engine may find every value, but not `all_payments`."""
        kind = {
            "all": "exact" if all_payments else "one equilibrium",
            "round-by-round": "some equilibria" if all_payments else "one equilibrium",
            "one": "one equilibrium",
            "bounds": "limits",
            "truthful": "truthful bids",
        }[self.scope]
        mean = "; mean of sampled draws" if self.sampled else "; expected" * self.expected
        return kind + mean + "; not proved in fractions" * (self.proof != "exact")

    @property
    def notes(self) -> tuple[str, ...]:
        """A few words each, for a figure, which may be published without its caption."""
        applies = {
            "estimated from samples": self.sampled,
            "limits only": self.is_bounded,
            "only some equilibria": self.is_partial,
            "truthful bids": self.scope == "truthful",
            "learned strategies": self.scope == "learned",
            "simulated bidders": self.scope == "simulated",
            "not proved in fractions": self.proof != "exact",
        }
        return tuple(note for note, does in applies.items() if does)

    def caveats(self) -> Iterator[str]:
        """What a summary of many results must say of this one. Each follows "Rows with"."""
        if self.sampled:
            yield "figures sampled from the opening draw or the costs"
        if self.is_partial:
            yield "only some of the equilibria (see scope)"
        if self.scope == "truthful":
            yield "truthful bids, as their mechanism claims (see scope)"
        if self.is_bounded:
            yield f"only {self.limits} (see scope)"
        if self.scope == "learned":
            yield "the value of learners' final strategies, and not of an equilibrium"
        if self.scope == "simulated":
            yield "one auction among simulated bidders, and not an equilibrium"
        if self.proof != "exact":
            yield "a value that is not proved in fractions (see proof)"


def sampled_from(draws: int, what: str, seed: object) -> str:
    """Follows a picture or a row whose figures come from one sample."""
    return f"These figures are estimated from {draws:,} draws of {what}, with seed {seed}."


def row_caveats(row: Mapping[str, Any]) -> Iterator[str]:
    """For a sweep's row that was solved."""
    yield from Certainty.of_row(row).caveats()
    if row["maximin_proof"] not in ("exact", None):
        yield "a maximin share that is not proved in fractions (see maximin_proof)"


def row_notes(row: Mapping[str, Any]) -> Iterator[str]:
    """A few words each on a sweep's solved row, for a table or figure that is published alone."""
    yield from Certainty.of_row(row).notes
    ranges = (row.get(f"least_{it}") != row.get(f"most_{it}") for it in ("profit", "surplus"))
    if row.get("engine") == "threshold" and any(ranges):
        yield _LIMITS_ON_MONEY
    if row["scope"] == "bounds" and row.get("top_profit_share") is not None:
        yield _FORECAST_SHARE
    if row["maximin_proof"] not in ("exact", None):
        yield _UNPROVED_MAXIMIN


def bears_on(note: str, figures: Iterable[str]) -> bool:
    return note not in _SUBJECTS or not _SUBJECTS[note].isdisjoint(figures)


def counted_caveats(counts: Mapping[str, int]) -> list[str]:
    return [f"Rows with {words}: {count:,}." for words, count in counts.items() if count]
