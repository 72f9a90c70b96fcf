from fractions import Fraction

import pytest

from autarkic_gambit import (
    Agent,
    AutarkicError,
    first_best,
    generate,
    maximin_share,
    read_market,
    write_market,
)
from autarkic_gambit.studies.families.catalogue import FAMILIES

RANDOM = ["creators", "data-sources", "thin", "thick", "procurement"]


def thickness(market):
    return maximin_share(market).value / first_best(market).value


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_trades_and_survives_a_file(family, tmp_path):
    market = generate(family)
    assert first_best(market).value > 0
    write_market(market, tmp_path / "market.toml")
    assert read_market(tmp_path / "market.toml").agents == market.agents


def test_a_seed_gives_the_same_market_on_every_version():
    assert generate("creators", size=2, seed=1).agents == (
        Agent("popular1", "2.5", "1.3", 1),
        Agent("niche1", "0.5", "2.6", "7.7"),
    )


@pytest.mark.parametrize("family", RANDOM)
def test_random_markets_have_their_size_and_short_amounts(family):
    markets = [generate(family, size=9, seed=seed) for seed in (0, 1, -1)]
    assert len({market.agents for market in markets}) == 3
    assert markets[0].agents == generate(family, size=9).agents
    assert {len(market.agents) for market in markets} == {9}
    amounts = [x for m in markets for a in m.agents for x in (a.revenue, a.cost, a.value)]
    assert all((10 * amount).denominator == 1 for amount in amounts)


@pytest.mark.parametrize("family", ["creators", "data-sources"])
def test_larger_markets_extend_smaller_ones_and_are_thicker(family):
    assert generate(family, size=8).agents[:4] == generate(family, size=4).agents
    small, middle, large = (
        sum(thickness(generate(family, size=size, seed=seed)) for seed in range(4))
        for size in (2, 4, 8)
    )
    assert small < middle < large


@pytest.mark.parametrize("seed", range(3))
def test_thin_and_thick_markets_are_the_extremes(seed):
    assert thickness(generate("thin", size=6, seed=seed)) == 0
    assert thickness(generate("procurement", size=6, seed=seed)) == 0
    assert thickness(generate("thick", size=6, seed=seed)) == Fraction(1, 2)


@pytest.mark.parametrize("seed", range(5))
def test_the_papers_instances_have_its_first_bests(seed):
    assert first_best(generate("two-agent", size=5, seed=seed)).value == 1
    lone = first_best(generate("single-agent", size=10, seed=seed)).value
    assert lone in [2**j for j in range(11)]
    assert first_best(generate("identical-creators", size=7, seed=seed)).value == lone
    *funders, first, second = generate("harmonic", size=3, seed=seed).agents
    assert len(funders) == 6
    assert all(1 / (1 - funder.cost) in (1, 2, 3) for funder in funders)
    assert first.cost == second.cost == Fraction(11, 12)


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("creator", {}, "did you mean 'creators'"),
        ("thick", {"size": 3}, "at least 4"),
        ("thin", {"size": 10**7}, "limited to 1,000,000"),
        ("thin", {"size": 2.5}, "size must be a whole number"),
        ("thin", {"seed": "x"}, "seed must be a whole number"),
        ("simultaneous", {"seed": 0}, "one fixed market"),
    ],
)
def test_bad_arguments_are_named(family, options, message):
    with pytest.raises(AutarkicError, match=message):
        generate(family, **options)
