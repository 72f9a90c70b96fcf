"""Small markets and plugin files for the tests of hooks and audits."""

import textwrap
from fractions import Fraction

from hypothesis import strategies as st

from autarkic_gambit import Agent, Market
from autarkic_gambit.hooks.terms import make_terms
from autarkic_gambit.model.market import public_side

MARKET = Market(
    [
        Agent("a", 6, 2, 1, attributes={"category": "fun", "topics": "maps; roads", "alt": "5"}),
        Agent(
            "b", 3, 1, 4, attributes={"category": "fun", "topics": "roads;rain, hail", "alt": ""}
        ),
        Agent("c", 0, 1, 9, attributes={"category": "news", "topics": "", "alt": "1/2"}),
    ]
)
ONES = (Fraction(1),) * 3

halves = st.integers(0, 8).map(lambda count: Fraction(count, 2))


@st.composite
def markets(draw, size=3):
    def column(amounts=halves):
        return draw(st.lists(amounts, min_size=size, max_size=size))

    return Market.from_columns(
        names="abcde"[:size],
        revenues=column(),
        costs=column(halves.map(lambda amount: amount / 2)),
        values=column(),
    )


def terms_of(*require, effort="integral", market=MARKET, **settings):
    return make_terms(public_side(market, effort), require, **settings)


def write_plugin(folder, code, name="mine", **hooks):
    """Save `code`, then a hook for each of `hooks`, such as predicates='{"x": x}'."""
    text = textwrap.dedent(code).lstrip("\n") + "\nfrom autarkic_gambit import hookimpl\n"
    for hook, offered in hooks.items():
        text += f"@hookimpl\ndef autarkic_{hook}():\n    return {offered}\n"
    folder.mkdir(exist_ok=True)
    path = folder / f"{name}.py"
    path.write_text(text)
    return path
