"""The hooks that a plugin may implement. Each returns a mapping from names to factories.

A factory takes the public side of the market and its own keyword parameters.
"""

import functools
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, TypeVar, cast

import pluggy

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.forms import FromBids

# The name of the pluggy project, and of the entry-point group.
PROJECT = "autarkic_gambit"

Factory: TypeAlias = Callable[..., Any]
Declared = TypeVar("Declared", bound=Callable[..., Any] | FromBids)

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)
"""The decorator for a plugin's hook: `autarkic_predicates`, `autarkic_selection_rules` or
`autarkic_valuations`. A hook takes no arguments, and returns a mapping from names to factories."""

_CLAIM = "_autarkic_ignores_bids"


@hookspec
def autarkic_predicates() -> Mapping[str, Factory]:
    """Factories that return constraints, a `FromBids`, or a function of effort and bids."""
    raise NotImplementedError


@hookspec
def autarkic_selection_rules() -> Mapping[str, Factory]:
    """Factories that return a `Linear`, `Least`, `FromBids`, or a function of effort and bids."""
    raise NotImplementedError


@hookspec
def autarkic_valuations() -> Mapping[str, Factory]:
    """Factories that return a `Linear`, `Least`, `Best`, or a function of effort."""
    raise NotImplementedError


def ignores_bids(predicate: Declared) -> Declared:
    """Declare that no bid ever changes a predicate's answer, which opens the fast paths to it.

    `solve` trusts the claim, and the audit checks it.

    Args:
        predicate: A plain function, a `FromBids`, or the factory of either.

    Returns:
        A copy that carries the claim, so this also serves as a decorator.

    Raises:
        AutarkicError: `predicate` is none of those. Constraints need no declaration.
    """
    if isinstance(predicate, FromBids):
        return cast(Declared, FromBids(ignores_bids(predicate.function)))
    if not callable(predicate):
        raise AutarkicError(
            f"ignores_bids takes a function, not {quoted(type(predicate).__name__)}; "
            "constraints need no declaration"
        )

    @functools.wraps(predicate)
    def declared(*arguments: Any, **keywords: Any) -> Any:
        return predicate(*arguments, **keywords)

    setattr(declared, _CLAIM, True)
    return cast(Declared, declared)


def claims_to_ignore_bids(predicate: object) -> bool:
    return hasattr(predicate.function if isinstance(predicate, FromBids) else predicate, _CLAIM)
