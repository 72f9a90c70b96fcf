"""How long five agents take to solve and to audit under a predicate that is a plain function."""

import tempfile
from pathlib import Path

from measure import measure, report

from autarkic_gambit import generate, write_market

MARKET = """\
name,revenue,cost,value
gossip,6,2,1
gaming,5,2.5,2
cooking,3,1.5,3
medicine,1,4.25,9
history,0,3.4,6
"""
BASELINES = (
    Path(__file__).parents[1] / "plugins/autarkic-baselines/src/autarkic_baselines/__init__.py"
)
PLUGIN = """\
from autarkic_gambit import hookimpl


def cap(market, most: int):
    return lambda effort, bids: all(b <= most for x, b in zip(effort, bids) if x > 0)


@hookimpl
def autarkic_predicates():
    return {"plain-cap": cap}
"""


def rows(folder):
    (folder / "market.csv").write_text(MARKET)
    (folder / "plain.py").write_text(PLUGIN)
    words = (folder / "market.csv", "--effort", "integral", "--plugin", folder / "plain.py")
    words += ("--require", "plain-cap:most=6", "--json")
    solved = measure("solve", *words)
    note = f"{solved.json['engine']} engine, tick {solved.json['grid']['tick']}; the goal is 15 s"
    yield "solve, 5 agents, a plain predicate, default grid", solved, note
    audited = measure("plugins", "check", *words)
    check = audited.json["checks"][0]
    yield "audit of the same", audited, f"{check['cases']:,} cases ({check['method']})"
    write_market(generate("procurement", size=10_000), folder / "sellers.csv")
    words = ("--plugin", BASELINES, "--mechanism", "proportional-share", "--json")
    played = measure("solve", folder / "sellers.csv", *words)
    yield "solve, 10,000 agents, proportional share", played, "the goal is 5 s"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        report(rows(Path(scratch)))
