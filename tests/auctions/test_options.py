from functools import partial

import numpy as np
import pytest

from autarkic_gambit import (
    AutarkicError,
    TargetedBafo,
    assert_price_monotonic,
    audit,
    solve,
    subgame_perfect,
    to_gambit,
)
from tests.markets import PAIR


@pytest.mark.parametrize(
    ("function", "option"),
    [
        (solve, "below_cost"),
        (audit, "below_cost"),
        (partial(assert_price_monotonic, predicate="price-cap:most=1"), "below_cost"),
        (to_gambit, "below_cost"),
        (to_gambit, "raw_payoffs"),
        (to_gambit, "reduced"),
    ],
)
@pytest.mark.parametrize("given", ["no", "False", "", 2, [False]])
def test_only_a_truth_value_sets_a_switch(function, option, given):
    with pytest.raises(AutarkicError, match=f"{option} must be True or False"):
        function(PAIR, tick=1, **{option: given})


def test_text_sets_no_switch_of_a_result():
    with pytest.raises(AutarkicError, match="exact must be True or False"):
        solve(PAIR, tick=1).to_json(exact="no")
    with pytest.raises(AutarkicError, match="all_paths must be True or False"):
        subgame_perfect(to_gambit(PAIR, tick=1), all_paths="no")


@pytest.mark.parametrize(
    ("given", "meant"), [(np.True_, True), (1, True), (0, False), (None, False)]
)
def test_what_stands_for_a_truth_value_is_taken(given, meant):
    assert solve(PAIR, TargetedBafo(5), tick=1, below_cost=given).grid.below_cost is meant


@pytest.mark.parametrize(
    ("option", "given"),
    [
        ("tick", True),
        ("cap", False),
        ("order", set(PAIR.names)),
        ("effort", True),
        ("effort", np.array([1, 2])),
        ("protocol", np.array([1, 2])),
    ],
)
def test_an_option_of_the_wrong_type_is_named(option, given):
    with pytest.raises(AutarkicError, match=option):
        solve(PAIR, **{option: given})
