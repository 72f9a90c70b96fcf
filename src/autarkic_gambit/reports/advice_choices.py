"""The auctions and offers that the advice compares."""

import math
from collections.abc import Iterator
from fractions import Fraction

from autarkic_gambit.model.amounts import (
    shown,
)
from autarkic_gambit.model.text import counted
from autarkic_gambit.reports.advice_numbers import (
    IF,
    between,
    chance_words,
    estimate_text,
    is_sure,
    share_text,
    target_text,
    value_text,
)
from autarkic_gambit.reports.blocks import (
    Block,
    Heading,
    Table,
)
from autarkic_gambit.reports.certainty import Certainty, sampled_from
from autarkic_gambit.studies.advice.result import (
    Advice,
    Alternative,
    Departure,
    Forecast,
)
from autarkic_gambit.studies.advice.targets import rounded_down
from autarkic_gambit.studies.advice.uncertainty import ERRORS

_LABELS = {
    "advised": "recommended",
    "safe": "safe target",
    "independent": "best if independent",
    "common": "best if together",
    "estimated": "trust the estimates",
    "guess": "guess",
    "ladder": "ladder",
}


def _compared(advice: Advice) -> dict[str, Alternative]:
    """The recommendation has a row of its own only if it is none of the others."""
    advised = advice.recommendation
    others = [option.independent.target for option in advice.options.values()]
    if advised is None or advised.independent.target in [t and rounded_down(t) for t in others]:
        return dict(advice.options)
    return {"advised": advised, **advice.options}


def comparison(advice: Advice) -> Iterator[Block]:
    compared = _compared(advice)
    yield Heading("The choices")
    yield (
        "Errors are independent if each estimate is off by itself. They move together if all costs "
        "are high or low at once. Each row gives the chance that it trades, and the value that you "
        "can count on, on average: by itself, and as a share of the most that known costs allow."
    )
    for errors in ERRORS:
        forecasts: list[Forecast] = [getattr(option, errors) for option in compared.values()]
        rows = [
            [_LABELS[key], target_text(it.target), chance_words(it), value_text(it), share_text(it)]
            for key, it in zip(compared, forecasts, strict=True)
        ]
        yield Table([f"if {IF[errors]}", "target", "trades", "value", "of the most"], rows)
    sampled = any(getattr(option, e).estimate for option in compared.values() for e in ERRORS)
    if note := Certainty(sampled=sampled).some_estimated:
        yield f"{note} Their intervals are under Method."
    yield from _bids(advice)


def _bids(advice: Advice) -> Iterator[Block]:
    guess, ladder = advice.options["guess"], advice.options["ladder"]
    lower, upper = (shown(Fraction(str(guess.settings[key]))) for key in ("lower", "upper"))
    yield (
        f"A fixed target takes {counted(int(guess.bids), 'bid')}, and so does the guess, which "
        f"draws its target from {lower} to {upper}. Anywhere in that range, it gets on average at "
        f"least {math.floor(100 / (guess.worst_ratio or 1))}% of the most that could be bought. "
        "The ladder needs no estimates: two groups take turns to meet a rising target. That takes "
        f"about {counted(int(ladder.bids), 'bid')}."
    )


def samples(advice: Advice) -> Iterator[Block]:
    rows = [
        [
            _LABELS[key],
            "together" if errors == "common" else errors,
            f"{estimate.samples:,}",
            between((100 * estimate.chance_interval[0], 100 * estimate.chance_interval[1]), 3, "%"),
            between(estimate.interval, 4),
        ]
        for key, option in _compared(advice).items()
        for errors in ERRORS
        if (estimate := getattr(option, errors).estimate) and not is_sure(getattr(option, errors))
    ]
    sampled = [e for e in ERRORS if getattr(advice.options["guess"], e).estimate]
    how = "Each figure lists every possible cost, but for the ladder, whose split is sampled."
    if sampled:
        where = "" if len(sampled) == len(ERRORS) else f" if {IF[sampled[0]]}"
        how = f"The best targets{where} were chosen on one sample of costs, and scored on another."
        if advice.settings["risk"] is not None:
            how += " They keep within the risk with 95% confidence."
    yield f"{how} The seed is {advice.settings['seed']}, and these are 95% intervals."
    yield Table(["choice", "errors", "draws", "trades", "value"], rows, text_columns=2)


def departures(advice: Advice) -> Iterator[Block]:
    if not advice.departures:
        return
    absent, bidders = advice.departures["absent"], sum(a.strategic for a in advice.market.agents)
    labels = {
        "theory": "follow the theory",
        "padded_10": "ask cost + 10%",
        "padded_25": "ask cost + 25%",
        "absent": f"{absent.absent:,} of {bidders:,} stay away",
    }
    yield Heading("If people bid otherwise")
    yield (
        "The value bought if the estimates are right: by the auction above, by the posted offers, "
        "and by sealed bids that are paid as bid, with no target."
    )
    rows = [[labels[key], *_cells(row)] for key, row in advice.departures.items()]
    yield Table(["if bidders", "auction", "offers", "sealed"], rows)
    mean = "These figures are means over who is away."
    if absent.draws:
        mean = sampled_from(absent.draws, "who is away", advice.settings["seed"])
    how = "Simulating the auction would take too long there."
    if absent.auction is not None:
        how = "In the auction they ask all they can, unaware of who will be missing."
    yield (
        "The first row is what is guaranteed, and sealed bids guarantee nothing. In the last, the "
        f"others want only their costs from offers and sealed bids. {how} {mean}"
    )


def _cells(row: Departure) -> Iterator[str]:
    for value in (row.auction, row.offers, row.sealed):
        if value is None:
            yield "-"
        else:
            yield estimate_text(value) if row.draws and value else target_text(value)
