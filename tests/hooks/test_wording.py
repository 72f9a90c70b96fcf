"""Predicates and rules say themselves to bidders, with their values."""

from fractions import Fraction

import pytest

from autarkic_gambit import AutarkicError, Linear, Market, hookimpl
from autarkic_gambit.hooks.terms import make_terms
from autarkic_gambit.model.market import public_side
from tests.markets import CREATORS

MARKET = public_side(Market(CREATORS.agents, currency="$"), 2)


def words(request, factory=None):
    class Plugin:
        @hookimpl
        def autarkic_predicates(self):
            return {"mine": factory}

    return make_terms(MARKET, request, plugins=[Plugin] if factory else []).required[0].description


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ("price-cap:most=1250", "Nobody who bids over $1,250.00 is hired."),
        ("margin:share=0.1", "The organiser keeps at least 10% of the money brought in."),
        ("margin:amount=2", "The organiser keeps at least $2.00."),
        ("margin:amount=2,share=0.125", "12.5% of the money brought in, plus $2.00."),
        ("must-hire:agent=gossip", "gossip must be hired, for all of their work."),
        ("must-hire:agent=gossip,effort=0.5", "for at least 50% of their work."),
        ("exclusive:agent=gossip,agent=gaming", "At most one of gossip and gaming is hired."),
        ("hire-at-least:count=2", "at least 2."),
        ("hire-at-most:count=3", "at most 3."),
    ],
)
def test_a_built_in_predicate(asked, said):
    assert words(asked).endswith(said)


def test_any_plugin_has_its_values_put_into_its_summary_unless_it_describes_itself():
    def mine(market, limit: Fraction, whom: list[str], step: int = 2):
        """Keep under the `limit`, by a `step` of `effort`."""
        return Linear({0: 1}) <= limit

    asked = "mine:limit=2.5,whom=a,whom=b"
    said = "Keep under the limit (2.5), by a step (2) of effort (whom: a and b)."
    assert words(asked, mine) == said
    mine.describe = lambda market, limit, whom, step: f"{limit * step} for {whom[1]}."
    assert words(asked, mine) == "5 for b."
    mine.describe = lambda market: ""
    with pytest.raises(AutarkicError, match="mine"):
        words(asked, mine)
