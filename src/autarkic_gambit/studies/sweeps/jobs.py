"""One job of a sweep: all that it needs, and the row that it makes."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from autarkic_gambit.auctions.auction import random_order
from autarkic_gambit.auctions.options import OPTIONS, GameOptions, SolvingOptions
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.errors import AutarkicError, AutarkicWarning, LimitError, warn, with_flags
from autarkic_gambit.files.setting_text import setting_text
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.model.amounts import exact_text, weakest
from autarkic_gambit.model.market import Market
from autarkic_gambit.optimise.benchmarks.first_best import first_best
from autarkic_gambit.optimise.benchmarks.maximin import MaximinShare, maximin_share
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.equilibria.solving import solve_market
from autarkic_gambit.studies.simulation import simulate_market
from autarkic_gambit.studies.sweeps.money import simulated_money, solved_money
from autarkic_gambit.studies.sweeps.private import prior_of, private_cells
from autarkic_gambit.studies.sweeps.results_file import SETTINGS, ResultRow, amount_cells
from autarkic_gambit.studies.sweeps.shared_tick import GridNeed, shared_tick
from autarkic_gambit.studies.sweeps.sources import Source
from autarkic_gambit.studies.sweeps.variants import Variant


@dataclass(frozen=True)
class Job:
    """`turns` is which of all the bidding orders it takes, as places among the bidders.

    `needs` are those of all the variants that share its tick.
    """

    number: int
    source: Source
    agents: int
    seed: int
    variant: Variant
    turns: tuple[int, ...] | None
    plugins: Mapping[str, bytes]
    time_limit: Fraction
    memory_limit: int | None = None  # In bytes.
    needs: frozenset[GridNeed] = frozenset()

    def heading(self) -> ResultRow:
        """The cells that it has even if it fails."""
        return {
            "job": self.number,
            "market": self.source.name,
            "size": self.source.size,
            "agents": self.agents,
            "seed": self.seed,
            "variant": self.variant.label,
            **_setting_cells(self.variant.settings),
        }


def perform(job: Job, scratch: Path) -> ResultRow:
    """The cells that the job finds. Its plugins are unpacked into the empty folder `scratch`."""
    unpacked = {
        name: scratch.resolve() / str(place) / Path(name).name
        for place, name in enumerate(job.plugins)
    }
    for name, path in unpacked.items():
        path.parent.mkdir()
        path.write_bytes(job.plugins[name])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", AutarkicWarning)
        try:
            row = _on_shared_tick(job, list(unpacked.values()))
            message = "; ".join(dict.fromkeys(with_flags(warning.message) for warning in caught))
        except AutarkicError as error:
            row = {"status": "limit" if isinstance(error, LimitError) else "error"}
            message = str(error)
        except Exception as error:
            row, message = {"status": "error"}, f"{type(error).__name__}: {error}"
    for name, path in unpacked.items():
        # A message is the same on every worker, and names the file that the user knows.
        message = message.replace(str(path), name).replace(str(path.parent), ".")
    return row | {"message": "; ".join(line.strip() for line in message.splitlines())}


def _on_shared_tick(job: Job, plugins: Sequence[Path]) -> ResultRow:
    market = job.source.market(job.seed, plugins)
    mechanism, given = split_settings(job.variant.settings)
    given |= {"order": _order(job, market), "plugins": plugins, "seed": job.seed}
    given |= {key: OPTIONS[key].checked(key, item) for key, item in given.items() if key in OPTIONS}
    game = GameOptions.among(given)
    cells = {"solve": _solved, "simulate": _simulated}.get(job.variant.command, _private)
    if game.tick is None and job.needs:
        tick = shared_tick(market, prior_of(market, job.source.costs), job.needs)
        try:
            return cells(job, market, mechanism, replace(game, tick=tick), given)
        except LimitError:
            row = cells(job, market, mechanism, game, given)
            warn(f"it is past a limit on the shared tick of {exact_text(tick)}, so it has its own")
            return row
    return cells(job, market, mechanism, game, given)


def _private(
    job: Job, market: Market, mechanism: MechanismLike, game: GameOptions, given: Mapping[str, Any]
) -> ResultRow:
    cells, settings = private_cells(market, job.source.costs, mechanism, game, given, job.seed)
    return cells | _setting_cells(settings)


def _simulated(
    job: Job, market: Market, mechanism: MechanismLike, game: GameOptions, given: Mapping[str, Any]
) -> ResultRow:
    held = simulate_market(market, mechanism, game, given.get("bidders", "myopic"), job.seed)
    optimum, money = first_best(market, effort=game.effort), simulated_money(market, held)
    return {
        "status": "ok",
        **_setting_cells(held.settings),
        "scope": "simulated",
        "proof": weakest([held.proof, optimum.proof]),
        **amount_cells("worst_value", held.value),
        **amount_cells("best_value", held.value),
        **amount_cells("first_best", optimum.value),
        "individually_rational": min(held.profit.values()) >= 0,
        "budget_balanced": money["least_surplus"] >= 0,
        **money,
        **_maximin_cells(market, game),
    }


def _solved(
    job: Job, market: Market, mechanism: MechanismLike, game: GameOptions, given: Mapping[str, Any]
) -> ResultRow:
    solution = solve_market(market, mechanism, game, **vars(SolvingOptions.among(given)))
    row = {
        "status": "ok",
        **_setting_cells(solution.settings),
        **{key: getattr(solution, key) for key in ("scope", "proof", "engine")},
        **amount_cells("worst_value", solution.worst_value),
        **amount_cells("best_value", solution.best_value),
        **amount_cells("first_best", solution.first_best),
        "individually_rational": solution.individually_rational,
        "budget_balanced": not solution.deficit,
    }
    if solution.deficit:
        warn("the payments may pass the revenue")
    if isinstance(ratio := solution.findings.get("worst_ratio"), Fraction):
        row["worst_ratio"] = float(ratio)
    if estimate := solution.estimate:
        low, high = estimate.interval
        row |= {"estimate_samples": estimate.samples, "estimate_low": low, "estimate_high": high}
    row |= _guarantee_cells(solution) | solved_money(solution)
    return row | _maximin_cells(market, game, solution.maximin_share)


def _order(job: Job, market: Market) -> Sequence[str]:
    bidders = [agent.name for agent in market.agents if agent.strategic]
    order = job.variant.settings.get("order", "market")
    if job.turns is not None:
        return [bidders[place] for place in job.turns]
    if order == "random":
        return random_order(bidders, job.seed)
    return {"market": bidders, "reversed": bidders[::-1]}.get(order, order)


def _setting_cells(settings: Mapping[str, Any]) -> ResultRow:
    return {key: setting_text(settings[key]) for key in SETTINGS if settings.get(key) is not None}


def _guarantee_cells(solution: Solution) -> ResultRow:
    if (guarantee := solution.guarantee) is None:
        return {}
    if not guarantee.proved:
        warn("the theory does not prove the guarantee for these settings")
    if guarantee.cause:
        warn(guarantee.cause)
    holds = False if guarantee.broken else guarantee.holds
    return amount_cells("guarantee", guarantee.value) | {"guarantee_holds": holds}


def _maximin_cells(
    market: Market, game: GameOptions, known: MaximinShare | None = None
) -> ResultRow:
    try:
        share = known or maximin_share(market, effort=game.effort)
    except LimitError as error:
        warn(f"no maximin share: {error}")
        return {}
    return {
        **amount_cells("maximin_share", share.value),
        **amount_cells("maximin_bound", share.upper_bound),
        "maximin_proof": share.proof,
    }
