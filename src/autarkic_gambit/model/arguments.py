"""Checking the arguments of public functions."""

from numbers import Integral

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.market import Market


def checked_market(market: object, way_out: str = "see read_market") -> Market:
    if not isinstance(market, Market):
        raise AutarkicError(f"expected a Market, not {quoted(market)}; {way_out}")
    return market


def whole_number(number: object, what: str) -> int:
    if not isinstance(number, Integral) or isinstance(number, bool):
        raise AutarkicError(f"{what} must be a whole number, not {quoted(number)}")
    return int(number)
