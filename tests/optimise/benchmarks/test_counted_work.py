"""Without a time limit, a benchmark does not depend on the speed of the machine."""

import random

import pytest

from autarkic_gambit import Agent, Market, with_valuation
from autarkic_gambit.optimise.benchmarks import groups
from autarkic_gambit.optimise.benchmarks.maximin import maximin_share
from autarkic_gambit.optimise.benchmarks.summary import all_benchmarks
from autarkic_gambit.optimise.programs import deadline


def hard_market(size=60):
    rng = random.Random(1)
    agents = [Agent(f"a{i}", rng.randint(0, 1100), rng.randint(500, 1000), 1) for i in range(size)]
    covers = {agent.name: [f"t{t}" for t in rng.sample(range(size), 5)] for agent in agents}
    weights = {f"t{topic}": rng.randint(100, 9999) for topic in range(size)}
    return with_valuation(Market(agents), "coverage", covers=covers, weights=weights)


@pytest.mark.slow
@pytest.mark.parametrize("effort", ["continuous", "integral"])
def test_a_search_that_is_cut_short_reads_no_clock(monkeypatch, effort):
    monkeypatch.setattr(groups, "DEFAULT_SECONDS", 0.1)
    market, only = hard_market(), ["maximin-share", "frugal"]
    found = all_benchmarks(market, effort=effort, only=only)
    assert found.maximin_share.proof == "none"
    monkeypatch.setattr(deadline.time, "monotonic", iter(range(0, 10**15, 1000)).__next__)
    assert all_benchmarks(market, effort=effort, only=only) == found


def test_a_smaller_amount_of_work_still_brackets_the_share():
    market = hard_market(14)
    exact, rough = maximin_share(market), maximin_share(market, work=1e-9)
    assert rough.value < exact.value <= rough.upper_bound
