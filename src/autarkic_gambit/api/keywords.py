"""Checking the keyword arguments of a public function."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from autarkic_gambit.auctions.options import OPTIONS
from autarkic_gambit.auctions.settings import MECHANISM_SETTINGS, MECHANISMS
from autarkic_gambit.errors import AutarkicError, unknown

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


def explains_keywords(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Check each option as it is declared. For a stray keyword, say what was probably meant."""
    known = inspect.signature(function).parameters

    @wraps(function)
    def checked(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        for key, given in keywords.items():
            if key in MECHANISM_SETTINGS:
                kind = MECHANISMS[MECHANISM_SETTINGS[key][0]].__name__
                raise AutarkicError(f"{key} belongs to the mechanism, as in {kind}({key}=...)")
            if key not in known:
                raise unknown("keyword argument", key, sorted(known.keys() - {"self"}))
            if key in OPTIONS and not (given is None and known[key].default is None):
                keywords[key] = OPTIONS[key].checked(key, given)
        return function(*arguments, **keywords)

    return checked
