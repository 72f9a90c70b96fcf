import random
from fractions import Fraction

import numpy as np
import pytest

from autarkic_gambit.optimise.programs.fractional_knapsack import fill_by_ratio
from autarkic_gambit.optimise.programs.simplex_batch import lexicographic_maxima


@pytest.mark.parametrize("bits", [8, 20, 30, 31, 32, 33, 45, 60])
def test_pivots_stay_exact_when_their_products_outgrow_64_bits(bits):
    """A budget buys effort from three agents. The optimum is found independently, by a sort."""
    rng = random.Random(bits)
    for _ in range(20):
        funds, *prices = (rng.randrange(2 ** (bits - 1), 2**bits) for _ in range(4))
        values = [rng.randrange(2**bits) // 3 + 1 for _ in prices]
        columns = [[-values[k], *(-(j == k) for j in range(3)), prices[k]] for k in range(3)]
        point = [sum(values), 1, 1, 1, funds - sum(prices)]
        batch = np.array([*columns, point], np.int64)[:, :, None]
        points, (denominator,) = lexicographic_maxima(batch, objectives=1, efforts=3)
        margins = [funds, *(-price for price in prices)]
        expected = fill_by_ratio(margins, [0, *values], Fraction(0), stops_at_target=False)
        assert [Fraction(entry, denominator) for entry in points[1:, 0]] == expected[1:]
