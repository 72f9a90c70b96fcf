"""Private costs: the equilibrium of six agents, and learners."""

import csv
import tempfile
from fractions import Fraction
from pathlib import Path

from measure import measure, report

from autarkic_gambit import generate, write_market


def six_agents(folder):
    """Three costs each, off the ticks, so that every cost has ten bids and an agent has twelve."""
    market, costs = generate("creators", size=6, seed=1), folder / "costs.csv"
    write_market(market, folder / "six.csv")
    with costs.open("w", newline="") as file:
        rows = [(name, Fraction(k, 40)) for name in market.names for k in (21, 27, 35)]
        csv.writer(file).writerows([("name", "cost"), *rows])
    return folder / "six.csv", "--costs", costs, "--tick", 0.5, "--cap", 5, "--target", 15


def jobs(folder):
    six = six_agents(folder)
    for effort in ("continuous", "integral"):
        solved = measure("bayesian", *six, "--effort", effort, "--json")
        job = f"`bayesian`, 6 agents, 3 costs and 10 bids each, {effort}"
        yield job, solved, f"chance of trade {solved.json['trade_chance']:.3f}"

    creators = Path(__file__).parent.parent / "examples" / "creators.csv"
    four = creators, "--target", 12, "--tick", 0.5, "--cap", 7, "--episodes", 100_000
    write_market(generate("creators", size=40, seed=1), many := folder / "forty.csv")
    forty = many, "--target", 50, "--tick", 0.5, "--cap", 5, "--episodes", 10_000
    for words, setting in (
        (four, "100,000 episodes of 4 agents"),
        ((*forty, "--protocol", "sealed"), "10,000 episodes of 40 agents, sealed"),
    ):
        for learner, effort in (("q-learning", "continuous"), ("exp3", "integral")):
            learnt = measure("learn", *words, "--learner", learner, "--effort", effort, "--json")
            job = f"`learn`, {setting}, {learner}, {effort}"
            yield job, learnt, f"value {learnt.json['value']:.1f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        timed = jobs(Path(scratch))
        report((job, it, f"{it.cpu_seconds:.1f} s of CPU; {note}") for job, it, note in timed)
