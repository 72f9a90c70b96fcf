"""Checking the arguments of public functions."""

from collections.abc import Hashable
from numbers import Integral

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.market import Market


def checked_market(market: object, way_out: str = "see read_market") -> Market:
    if not isinstance(market, Market):
        raise AutarkicError(f"expected a Market, not {quoted(market)}; {way_out}")
    return market


def truth_value(given: object, what: str) -> bool:
    """Any text is refused, since Python takes "no" for true. NumPy's truth values pass."""
    if given is None or (isinstance(given, Hashable) and given in (True, False)):
        return bool(given)
    raise AutarkicError(f"{what} must be True or False, not {quoted(given)}")


def whole_number(number: object, what: str) -> int:
    if not isinstance(number, Integral) or isinstance(number, bool):
        raise AutarkicError(f"{what} must be a whole number, not {quoted(number)}")
    return int(number)
