from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit import AutarkicError
from autarkic_gambit.model.amounts import exact, exact_text, power_of_ten_below, shown


@pytest.mark.parametrize(
    "tenth",
    [0.1, "0.1", "1/10", " 1e-1 ", "0.5/5", Decimal("0.1"), np.float64(0.1), np.float32(0.1)],
)
def test_a_tenth_is_a_tenth(tenth):
    assert exact(tenth) == Fraction(1, 10)


def test_numpy_integers_do_not_overflow():
    assert exact(np.int64(2**62)) * 4 == 2**64


@pytest.mark.parametrize(
    "bad", [float("nan"), float("inf"), "", "1,5", "1/0", "1e999999999", "9" * 501, None, "1_0"]
)
def test_what_is_not_an_amount_is_refused(bad):
    with pytest.raises(AutarkicError):
        exact(bad)


@given(st.fractions() | st.decimals(allow_nan=False, allow_infinity=False, places=9).map(Fraction))
def test_exact_text_reads_back(amount):
    assert Fraction(exact_text(amount)) == amount


@pytest.mark.parametrize(
    ("amount", "text"),
    [
        ("5/2", "2.5"),
        ("73/6", "73/6 (~12.1667)"),
        ("1e18", "1000000000000000000"),
        ("1e-9", "0.000000001"),
        ("2573579881/696320000", "~3.69597"),
        ("123456789012/7", "~17636684144.57"),
    ],
)
def test_a_rounded_amount_is_marked(amount, text):
    assert shown(Fraction(amount)) == text


@given(st.fractions(min_value=Fraction(1, 10**30)), st.integers(-400, 400))
def test_the_power_of_ten_below_is_the_largest(amount, exponent):
    amount *= Fraction(10) ** exponent
    assert power_of_ten_below(amount) < amount <= 10 * power_of_ten_below(amount)
