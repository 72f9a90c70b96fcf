"""The best truthful mechanism, beside BAFO."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from fractions import Fraction

from autarkic_gambit.model.text import counted
from autarkic_gambit.reports.blocks import Block, Table
from autarkic_gambit.studies.truthful_limits.best import BestTruthful
from autarkic_gambit.studies.truthful_limits.harmonic import Chance


def blocks(result: BestTruthful) -> Iterator[Block]:
    if result.chance is not None:
        yield from _harmonic(result, result.chance)
        return
    profiles = counted(len(result.outcomes), "cost profile")
    if not any(any(outcome.effort.values()) for outcome in result.outcomes):
        yield f"Nothing of value can be funded at any of the {profiles}, so both ratios count as 1."
        return
    yield (
        f"Over {profiles}, the best truthful mechanism is sure of {1 / result.ratio:.2%} of the "
        f"first-best, and BAFO guarantees {1 / result.bafo_ratio:.2%} in every equilibrium."
    )
    yield Table(
        ["mechanism", "worst ratio to the first-best"],
        [["best truthful", f"{result.ratio:.6g}"], ["BAFO", f"{result.bafo_ratio:.6g}"]],
    )
    yield (
        "The truthful mechanism is tailored to these profiles, and a floating-point solver found "
        "it to be the best. BAFO knows only the range of the first-best."
    )
    yield result.bafo.describe()


def _harmonic(result: BestTruthful, chance: Chance) -> Iterator[Block]:
    yield (
        f"A truthful mechanism can expect a value of at most {result.value_bound:.6g}, while the "
        f"maximin share is 1 in about {chance.value:.1%} of the instances."
    )
    low, high = chance.interval
    yield Table(
        ["figure", "value"],
        [
            ["most expected surplus from all funders", f"{result.surplus:.6g}"],
            ["most expected value", f"{result.value_bound:.6g}"],
            ["chance that the maximin share is 1", f"{low:.3f} to {high:.3f}"],
            ["truthful ratio to the share, at least", f"{result.ratio:.3g}"],
            ["ratio of the share to the ladder's guarantee", f"{result.bafo_ratio:.3g}"],
        ],
    )
    yield (
        "The first two are a floating-point solver's. The chance is a 95% confidence interval from "
        f"{chance.samples:,} instances with seed {result.settings['seed']}, and the ratios are "
        "estimates over those with a share of 1. The truthful ratio grows with the logarithm of "
        "the size, while the ladder's stays bounded."
    )
    yield result.bafo.describe()


def document(result: BestTruthful) -> Mapping[str, object]:
    settings = {flag: getattr(result.bafo, flag) for flag in result.bafo.flags}
    common = {
        "settings": result.settings,
        "ratio": result.ratio,
        "bafo_ratio": result.bafo_ratio,
        "bafo": {"mechanism": result.bafo.name, **settings},
    }
    if result.chance is None:
        return common
    bounds = {"surplus": result.surplus, "value_bound": result.value_bound}
    return {**common, **bounds, "chance": asdict(result.chance)}


def rows(result: BestTruthful) -> list[Mapping[str, int | str | Fraction]]:
    return [
        {
            "profile": number,
            "name": name,
            "cost": cost,
            "effort": outcome.effort[name],
            "payment": outcome.payments[name],
        }
        for number, outcome in enumerate(result.outcomes, start=1)
        for name, cost in outcome.costs.items()
    ]
