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
"""The decorator for a plugin's hook, such as `autarkic_predicates` or `autarkic_learners`. A hook
takes no arguments, and returns a mapping from names to factories."""

_CLAIM = "_autarkic_ignores_bids"
_TRUTHFUL = "_autarkic_truthful"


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


@hookspec
def autarkic_mechanisms() -> Mapping[str, Factory]:
    """Factories that return the first stage of a plan, or a `Mechanism`."""
    raise NotImplementedError


@hookspec
def autarkic_learners() -> Mapping[str, Factory]:
    """Factories, usually classes, that return an object with `bid`, `learn` and `strategy`."""
    raise NotImplementedError


@hookspec
def autarkic_bidders() -> Mapping[str, Factory]:
    """Factories that return a function from a `Turn` to a bid, for `simulate`."""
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
    return cast(Declared, _claiming(_CLAIM, predicate))


def truthful(mechanism: Declared) -> Declared:
    """Declare that no agent ever gains by bidding anything but its cost, whatever the others bid.

    `solve` trusts the claim, and plays the mechanism at true costs. The audit checks it.

    Args:
        mechanism: A mechanism's factory, or a subclass of `Mechanism`.

    Returns:
        The same with the claim, so this also serves as a decorator.

    Raises:
        AutarkicError: `mechanism` is neither.

    Examples:
        >>> @truthful
        ... def one_each(market):
        ...     def then(bids):
        ...         return Pay([1, 1], [1, 1]) if max(bids) <= 1 else Settle()
        ...     return Ask([0, 1], then)
        >>> solution = solve(generate("subsidy"), one_each)
        >>> solution.scope, solution.worst_value
        ('truthful', Fraction(10, 1))
    """
    if isinstance(mechanism, type):
        setattr(mechanism, _TRUTHFUL, True)
        return mechanism
    if not callable(mechanism):
        raise AutarkicError(
            f"truthful takes a mechanism's factory, not {quoted(type(mechanism).__name__)}"
        )
    return cast(Declared, _claiming(_TRUTHFUL, mechanism))


def _claiming(claim: str, function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def declared(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **keywords)

    setattr(declared, claim, True)
    return declared


def claims_to_be_truthful(mechanism: object) -> bool:
    return hasattr(getattr(mechanism, "func", mechanism), _TRUTHFUL)


def claims_to_ignore_bids(predicate: object) -> bool:
    return hasattr(predicate.function if isinstance(predicate, FromBids) else predicate, _CLAIM)
