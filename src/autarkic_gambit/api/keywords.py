"""A helpful error for a keyword argument that a function does not take."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from autarkic_gambit.auctions.settings import MECHANISM_SETTINGS, MECHANISMS
from autarkic_gambit.errors import AutarkicError, unknown

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


def explains_keywords(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Name the nearest keyword, or the mechanism that the setting belongs to."""
    known = inspect.signature(function).parameters

    @wraps(function)
    def checked(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        for key in keywords:
            if key in MECHANISM_SETTINGS:
                kind = MECHANISMS[MECHANISM_SETTINGS[key][0]].__name__
                raise AutarkicError(f"{key} belongs to the mechanism, as in {kind}({key}=...)")
            if key not in known:
                raise unknown("keyword argument", key, sorted(known.keys() - {"self"}))
        return function(*arguments, **keywords)

    return checked
