"""What learners end up doing."""

from collections.abc import Iterator

from autarkic_gambit.model.amounts import money, shown
from autarkic_gambit.model.text import counted
from autarkic_gambit.reports.bayesian import chance_text
from autarkic_gambit.reports.blocks import Block, Heading, Table, shortened
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.money import agent_table, outcome_document
from autarkic_gambit.reports.workings import private_game_of
from autarkic_gambit.studies.learning.runs import Learning

_ANSWERS = {True: "yes", False: "no", None: "-"}
_ONE = {True: "one of them", False: "none of them"}


def blocks(result: Learning) -> Iterator[Block]:
    game, runs = private_game_of(result), result.runs
    currency = game.auction.market.currency
    mean = f"On average over {len(runs)} runs, after" if runs[1:] else "After"
    certainty = Certainty.of(result)
    yield (
        f"{mean} {counted(result.curve[-1].episode, 'episode')} the learners' strategies give "
        f"{certainty.estimated('value', 'a')} of {shown(result.value)}, and "
        f"{certainty.estimated('chance', 'a')} of trade of {chance_text(result.trade_chance)}. The "
        "most that an agent would gain by deviating is "
        f"{certainty.estimated(money(result.regret, currency))}. The tick between bids is "
        f"{money(result.grid.tick, currency)}."
    )
    yield _against_equilibrium(result)
    yield game.auction.mechanism.describe()
    if runs[1:]:
        header = ["seed", "value", "chance of trade", "regret", "outcome of an SPE"]
        lines = [
            [
                str(run.seed),
                shown(run.value),
                chance_text(run.trade_chance),
                money(run.regret, currency),
                _ANSWERS[run.spe_outcome],
            ]
            for run in runs
        ]
        yield from shortened(Table(header, lines, text_columns=0), "runs")
    elif (outcome := runs[0].outcome) and outcome.traded:
        costs = dict(zip(outcome.bids, game.at_lowest_costs.costs, strict=True))
        yield Heading("Who is hired in the end")
        yield from agent_table(
            [outcome.effort], {"cost": [costs], "paid": [outcome.payments]}, currency
        )
    sees = "no other bid" if game.auction.protocol == "sealed" else "the earlier bids"
    yield (
        f"Each agent uses {result.settings['learner']}, and sees its own cost, its own payoff and "
        f"{sees}. The bids are {result.grid}. Selection was {certainty.decided}. "
        + _scoring(result)
    )


def _against_equilibrium(result: Learning) -> str:
    if result.equilibrium_value is None:
        if result.spe_outcome is not None:
            return "This game has no pure equilibrium."
        if result.runs[0].outcome is None and result.settings["protocol"] == "sealed":
            return "No equilibrium is computed for sealed bids with private costs."
        return "The game is too large to find its equilibria within seconds."
    low, high = map(shown, result.equilibrium_value)
    if result.spe_outcome is None:
        return f"In the equilibrium of `autarkic bayesian` the expected value is {low}."
    level = f"In every equilibrium the value is {low if low == high else f'from {low} to {high}'}."
    if result.runs[1:]:
        matching = sum(bool(run.spe_outcome) for run in result.runs)
        return f"{level} Runs that end with the efforts and payments of one: {matching}."
    return f"{level} The learners end with the efforts and payments of {_ONE[result.spe_outcome]}."


def _scoring(result: Learning) -> str:
    if (estimate := result.estimate) is None:
        return "The final strategies were scored exactly, without exploration."
    low, high = estimate.interval
    return (
        "There are too many combinations of costs to score exactly. The value (approximate 95% "
        f"interval {low:.6g} to {high:.6g}) and the chance of trade are from {estimate.samples:,} "
        f"draws for each run. The regret is from {estimate.regret_samples:,}, and errs on the "
        "high side."
    )


def document(result: Learning) -> dict[str, object]:
    plain = (
        *("settings", "proof", "target", "value", "trade_chance", "regret", "spe_outcome"),
        *("equilibrium_value", "warnings"),
    )
    return {
        **{key: getattr(result, key) for key in plain},
        "grid": vars(result.grid),
        "estimate": result.estimate and vars(result.estimate),
        "curve": [vars(point) for point in result.curve],
        "runs": [
            {
                **vars(run),
                "outcome": run.outcome and outcome_document(run.outcome),
                "curve": [vars(point) for point in run.curve],
            }
            for run in result.runs
        ],
    }


def rows(result: Learning) -> list[dict[str, object]]:
    return [{"seed": run.seed, **vars(point)} for run in result.runs for point in run.curve]
