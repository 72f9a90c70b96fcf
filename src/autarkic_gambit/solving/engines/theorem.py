"""Where the paper's wish-come-true theorem applies, as the search and the bounds need it to.

At any move, take the earlier agents' bids and the later agents' costs as the *conditional prices*.
An allocation is *alive* if the wish holds for it at those prices. The paper's proof shows that
every equilibrium from there trades if, and only if, some allocation is alive.
"""

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.forms import Least
from autarkic_gambit.solving.games.finite import FiniteGame

SEALED = "it needs each bid to be seen by those who follow, and sealed bids are not"
COALITION = "its proof needs each agent to bid for itself, and --coalition joins some"


def needs_whole_tree(game: FiniteGame) -> str | None:
    """Why no engine but Gambit may solve this plan, if none may."""
    if irregular := game.irregular:
        return f"it solves one round at a time, and this plan needs its whole tree: {irregular}"
    return None


def uncovered(game: FiniteGame) -> str | None:
    """Why an engine may not lean on the theorem in this game, if it may not."""
    terms = game.auction.terms
    if reason := needs_whole_tree(game):
        return reason
    if game.coalitions:
        return COALITION
    if game.auction.protocol == "sealed":
        return SEALED
    if game.grid.below_cost:
        return "it needs every bid to be at least the agent's cost, and --below-cost allows less"
    if unproved := [p.name for p in terms.required if not p.is_monotonic_by_form]:
        return (
            "it needs predicates whose form shows that they are price monotonic, and that of "
            f"{quoted(unproved[0])} does not"
        )
    if not isinstance(terms.rule.form, Least):
        return (
            "it needs a rule that is a fixed linear form, and so reads no loser's bid, and "
            f"{quoted(terms.rule.name)} is not"
        )
    return None


def false_claim() -> AutarkicError:
    return AutarkicError(
        "a predicate that claims to ignore bids changed its answer with them; "
        "`autarkic plugins check` shows where"
    )
