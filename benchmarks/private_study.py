"""The study of private costs and learning: print its tables, and draw its figure as an SVG."""

import statistics
import sys
import warnings
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import autarkic_gambit as ag
from autarkic_gambit.reports.figures.picture import BLUE, GREEN, INK, ORANGE, Picture, percent
from autarkic_gambit.reports.figures.rendering import rendered

SEEDS = range(1, 21)
CAP = 5
# Targets are these shares of the first-best at the central costs.
SHARES = [Fraction(k, 20) for k in range(6, 27)]
# Agents, spread of costs, tick.
PRIVATE = [(4, 10, 0.25), (4, 20, 0.25), (4, 40, 0.25), (4, 20, 0.5), (6, 20, 0.5)]
# Agents, target in per cent, spread of costs.
LEARNING = [(4, 70, 0), (4, 95, 0), (6, 70, 0), (4, 70, 20)]
LEARNERS = list(product(("q-learning", "exp3"), ("sequential", "sealed")))
EPISODES = 10_000


def drawn(size, spread, seed):
    """A market, its first-best, and two equally likely costs for each agent."""
    market = ag.generate("creators", size=size, seed=seed)
    factors = {1 - Fraction(spread, 100), 1 + Fraction(spread, 100)}
    costs = {agent.name: [agent.cost * factor for factor in factors] for agent in market.agents}
    return market, ag.first_best(market).value, costs


@dataclass
class Privacy:
    """One market. Values are shares of the expected first-best, and lists go by target."""

    private: list[float]
    trades: list[float]
    guaranteed: list[float]
    informed: float

    @property
    def best(self):
        return max(range(len(SHARES)), key=lambda k: (self.private[k], k))

    @property
    def informed_best(self):
        return max(range(len(SHARES)), key=lambda k: (self.guaranteed[k], k))


def privacy(size, spread, tick, seed):
    market, central, costs = drawn(size, spread, seed)

    def solved(share, costs):
        return ag.bayesian(
            market, ag.TargetedBafo(share * central), costs=costs, tick=tick, cap=CAP
        )

    results = [solved(share, costs) for share in SHARES]
    whole = results[0].first_best
    found = Privacy(
        [float(result.value / whole) for result in results],
        [float(result.trade_chance) for result in results],
        [float(result.informed_value / whole) for result in results],
        informed=0,
    )
    # The same solver on the same grid, with each combination of costs known to all.
    known = (dict(zip(costs, zip(each), strict=True)) for each in product(*costs.values()))
    values = [solved(SHARES[found.informed_best], each).value for each in known]
    found.informed = float(statistics.mean(values) / whole)
    return found


@dataclass
class Learnt:
    """One run. `trade` is of its final strategies, and `curve` of its episodes."""

    trade: float
    no_regret: bool
    spe: bool | None
    curve: list[float]

    @property
    def reached(self):
        """The first episode by which a hundred in a row have traded at least 80 times."""
        step = EPISODES // len(self.curve)
        return next((k * step for k, it in enumerate(self.curve, 1) if it >= 0.8), float("inf"))


def learnt(size, share, spread, learner, protocol, seed):
    market, central, costs = drawn(size, spread, seed)
    target = central * share / 100
    options = {"learner": learner, "protocol": protocol, "episodes": EPISODES, "seed": seed}
    result = ag.learn(market, ag.TargetedBafo(target), costs=costs, tick=0.5, cap=CAP, **options)
    return Learnt(
        float(result.trade_chance),
        not result.regret,
        result.spe_outcome,
        [point.trade_chance for point in result.curve],
    )


def compute():
    warnings.simplefilter("ignore", ag.AutarkicWarning)
    private, learning = {}, {}
    for case in PRIVATE:
        print("private costs:", *case, file=sys.stderr)
        private[case] = [privacy(*case, seed) for seed in SEEDS]
    for case, how in product(LEARNING, LEARNERS):
        print("learning:", *case, *how, file=sys.stderr)
        learning[*case, *how] = [learnt(*case, *how, seed) for seed in SEEDS]
    return private, learning


def mean(figures):
    """In per cent, with its standard error."""
    figures = [100 * figure for figure in figures]
    error = statistics.stdev(figures) / len(figures) ** 0.5
    return f"{statistics.fmean(figures):.0f}% ± {error:.0f}"


def print_table(header, rows):
    for cells in (header, ["---:"] * len(header), *rows):
        print("|", " | ".join(map(str, cells)), "|")
    print()


def print_tables(private, learning):
    header = ["agents", "spread", "tick", "informed: best target", "its value"]
    header += ["private: value there", "best target", "its value", "its chance of trade"]
    rows = [
        [
            *(size, f"{spread}%", tick),
            mean(float(SHARES[it.informed_best]) for it in markets),
            mean(it.informed for it in markets),
            mean(it.private[it.informed_best] for it in markets),
            mean(float(SHARES[it.best]) for it in markets),
            mean(it.private[it.best] for it in markets),
            mean(it.trades[it.best] for it in markets),
        ]
        for (size, spread, tick), markets in private.items()
    ]
    print_table(header, rows)
    header = ["agents, target, spread", "learner, bids", "episodes to 80%", "trade in play"]
    header += ["final trade", "no regret", "SPE outcome"]
    rows = [
        [
            f"{size}, {share}%, {spread}%",
            ", ".join(how),
            f"{statistics.median(run.reached for run in runs):,.0f}".replace("inf", "never"),
            mean(run.curve[-1] for run in runs),
            mean(run.trade for run in runs),
            sum(run.no_regret for run in runs),
            "" if runs[0].spe is None else sum(run.spe for run in runs),
        ]
        for (size, share, spread, *how), runs in learning.items()
    ]
    print_table(header, rows)


def draw(private, learning, figure):
    left, right = figure.subplots(1, 2)
    markets, targets = private[4, 20, 0.25], list(map(float, SHARES))
    for key, label, colour in (
        ("guaranteed", "informed agents, guaranteed", GREEN),
        ("private", "private costs", BLUE),
    ):
        curves = np.array([getattr(market, key) for market in markets])
        left.plot(targets, curves.mean(axis=0), "o-", ms=2.5, color=colour, label=label)
        left.fill_between(targets, *np.quantile(curves, [0.25, 0.75], 0), fc=colour, alpha=0.12)
    left.set(title="Expected value, of the first-best", xlabel="target")
    left.xaxis.set_major_formatter(percent)
    for learner, protocol in LEARNERS:
        curve = np.mean([run.curve for run in learning[4, 70, 0, learner, protocol]], axis=0)
        episodes = np.arange(1, len(curve) + 1) * EPISODES / len(curve)
        colour, dashes = ORANGE if learner == "exp3" else INK, "--" if protocol == "sealed" else "-"
        right.plot(episodes, curve, dashes, lw=1.1, color=colour, label=f"{learner}, {protocol}")
    right.axhline(1, color=GREEN, lw=1, ls=":", label="every sequential SPE")
    right.set(title="Episodes that trade", xlabel="episodes")
    right.xaxis.set_major_formatter("{x:,.0f}")
    for axes, place in ((left, "upper left"), (right, "center right")):
        axes.set_ylim(0, 1.05)
        axes.yaxis.set_major_formatter(percent)
        axes.grid(axis="y")
        axes.legend(loc=place)


def publish(private, learning, path):
    print_tables(private, learning)
    picture = Picture("private", "", "", partial(draw, private, learning))
    Path(path).write_bytes(rendered(picture, "svg"))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: private_study.py FIGURE.svg")
    publish(*compute(), sys.argv[1])
