"""The equilibrium under private costs."""

from collections.abc import Iterator
from fractions import Fraction

from autarkic_gambit.model.amounts import money, rounded_text, shown
from autarkic_gambit.reports.blocks import Block, Heading, Table, shortened
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.money import outcome_document
from autarkic_gambit.reports.workings import private_game_of
from autarkic_gambit.studies.private.equilibrium import BayesianEquilibrium


def chance_text(chance: Fraction) -> str:
    return f"{rounded_text(100 * chance, 4)}%"


def blocks(result: BayesianEquilibrium) -> Iterator[Block]:
    auction = private_game_of(result).auction
    currency = auction.market.currency
    yield (
        f"With private costs the expected value is {shown(result.value)}, and the chance of trade "
        f"is {chance_text(result.trade_chance)}. Agents who knew each other's costs would "
        f"guarantee {shown(result.informed_value)}{' at this target' * bool(result.targets)}. "
        f"The tick between bids is {money(result.grid.tick, currency)}."
    )
    if result.targets:
        yield _search(result)
    yield auction.mechanism.describe()
    yield Table(
        ["", "expected value", "chance"],
        [
            ["trade, with private costs", shown(result.value), chance_text(result.trade_chance)],
            [
                "guaranteed, with informed agents",
                shown(result.informed_value),
                chance_text(result.feasible_chance),
            ],
            ["first-best", shown(result.first_best), ""],
        ],
    )
    if not auction.terms.is_monotonic_by_form:
        yield (
            "The guarantee for informed agents assumes that the predicates are price monotonic, "
            "which `autarkic plugins check` tests."
        )
    yield Heading(f"The first bid, by {result.first_mover}")
    header = ["cost", "probability", "bid", "chance of trade", "expected utility"]
    lines = [
        [
            money(first.cost, currency),
            chance_text(first.probability),
            money(first.bid, currency),
            chance_text(first.trade_chance),
            money(first.utility, currency),
        ]
        for first in result.first_bids
    ]
    yield from shortened(Table(header, lines, text_columns=0), "costs")
    yield (
        "This is one perfect Bayesian equilibrium: among equally good bids, an agent makes the "
        f"lowest. The bids are {result.grid}. Selection was {Certainty.of(result).decided}."
    )


def _search(result: BayesianEquilibrium) -> str:
    informed = max(result.targets, key=lambda tried: tried.informed_value)
    best = (
        f"No target does better than target {shown(result.target)}."
        if result.best_of_all
        else f"Target {shown(result.target)} is the best of {len(result.targets):,} from 0 to "
        f"{shown(result.targets[-1].target)}; one between them may do better."
    )
    return (
        f"{best} Informed agents would guarantee up to {shown(informed.informed_value)} at the "
        f"targets tried, with target {shown(informed.target)}."
    )


def document(result: BayesianEquilibrium) -> dict[str, object]:
    plain = (
        *("settings", "scope", "proof", "target", "value", "trade_chance", "informed_value"),
        *("feasible_chance", "first_best", "first_mover", "best_of_all", "warnings"),
    )
    return {
        **{key: getattr(result, key) for key in plain},
        "grid": vars(result.grid),
        "first_bids": [vars(first) for first in result.first_bids],
        "targets": [vars(tried) for tried in result.targets],
        "outcomes": [
            {"probability": chance, **outcome_document(outcome)}
            for outcome, chance in result.outcomes
        ],
    }


def rows(result: BayesianEquilibrium) -> list[dict[str, object]]:
    return [
        {
            "outcome": number,
            "probability": chance,
            "name": name,
            "bid": bid,
            "effort": outcome.effort[name],
            "payment": outcome.payments[name],
        }
        for number, (outcome, chance) in enumerate(result.outcomes, start=1)
        for name, bid in outcome.bids.items()
    ]
