"""Exact whole numbers in NumPy arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def integer_type(largest: int) -> Any:
    """The fastest type that holds magnitudes up to `largest`; past 64 bits, Python's own."""
    for candidate in (np.int32, np.int64):
        if largest < np.iinfo(candidate).max:
            return candidate
    return object
