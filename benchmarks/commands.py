"""Everyday commands: help, a default solve, a ladder, a large auction."""

import tempfile
from pathlib import Path

from markets import ladder_of_100_rounds, market_in_cents, market_with_bids
from measure import measure, report


def solved(*words):
    measured = measure("solve", *words, "--json")
    result = measured.json
    rounds = f", {len(result['climb'])} rounds played" if result["climb"] else ""
    return measured, f"{result['engine']}, tick {result['grid']['tick']}{rounds}"


def jobs(folder):
    yield "`autarkic --help`", measure("--help"), ""
    creators = Path(__file__).parent.parent / "examples" / "creators.csv"
    yield "`solve`, 4 agents, all defaults", *solved(creators)
    yield (
        "`solve`, 4 agents, 10,000 profiles",
        *solved(market_with_bids(folder, 4, 10)[0], "--cap", 9),
    )

    for engine in ("gambit", "array"):
        job = "`solve`, ladder of 100 rounds, 8 agents, 9 bids each"
        yield job, *solved(*ladder_of_100_rounds(folder), "--engine", engine)

    market, target, bids = market_in_cents(folder, 10_000)
    held = measure("run", market, "--target", target, "--bids", bids, "--json")
    yield "`run`, 10,000 agents, continuous", held, f"traded: {held.json['traded']}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        report(jobs(Path(scratch)))
