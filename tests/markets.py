"""Markets for tests: a few by hand, and small ones full of ties from Hypothesis."""

from fractions import Fraction
from pathlib import Path

from hypothesis import strategies as st

from autarkic_gambit import Agent, Market

EXAMPLES = Path(__file__).parent.parent / "examples"


def market_of(**rows):
    """Each agent as `name=(revenue, cost, value)`."""
    return Market(Agent(name, *row) for name, row in rows.items())


PAIR = market_of(funder=(2, 1, 0), creator=(0, 1, 10))
HALVES = market_of(funder=(1, 0.5, 0), creator=(0, 0.5, 2))
RIVALS = market_of(essays=(0, 1, 3), maps=(0, 0, 3), games=(2, 0, 4))
UNDERCUT = market_of(science=(0, 3, 3), poems=(0, 0, 2), pranks=(4, 2, 0))
SUBSIDY = market_of(a=(3, 1, 0), b=(1, 2, 2), c=(0, 2, 3), d=(1, 0, 2))
HISTORY = market_of(a=(0, 1, 2), b=(2, 1, 2), c=(2, 0, 3), d=(1, 0, 5))
CREATORS = market_of(
    gossip=(6, 2, 1), gaming=(5, 2.5, 2), medicine=(1, 4.25, 9), history=(0, 3.4, 6)
)

EFFORTS = st.sampled_from(["continuous", "integral", 2, 3])
RULES = st.sampled_from(["max-value", "max-surplus"])
SCALES = st.sampled_from([Fraction(1), Fraction(1, 10**9), Fraction(10**18), Fraction(7, 3)])
STEPS = {"continuous": None, "integral": 1, 2: 2, 3: 3}


@st.composite
def markets(draw, fewest=2, most=3, money=1, worth=1, all_strategic=False):
    """Revenues up to 5 and costs up to 3, times `money`; some costs lie off the whole numbers."""
    costs = st.sampled_from([0, 0, 1, 1, 2, 3, Fraction(1, 2), Fraction(4, 3)])
    return Market(
        Agent(
            f"agent{number}",
            draw(st.sampled_from([0, 0, 1, 2, 3, 5])) * money,
            draw(costs) * money,
            draw(st.integers(0, 4)) * worth,
            all_strategic or draw(st.sampled_from([True] * 7 + [False])),
        )
        for number in range(draw(st.integers(fewest, most)))
    )


def targets(market):
    """From 0 to just past the value of full effort."""
    total = sum(agent.value for agent in market.agents)
    return st.integers(0, 9).map(lambda eighths: total * eighths / 8)
