"""No agent is paid more than a share of the revenue raised.

The revenue does not depend on bids, so a lower bid can only help. A share of the total payments
would not be price monotonic: one agent's lower bid would raise the others' shares.
"""

from collections.abc import Callable
from fractions import Fraction

from autarkic_gambit import AutarkicError, Linear, PublicMarket, hookimpl


def fair_share(market: PublicMarket, most: Fraction) -> list[object]:
    """Pay no agent more than the share `most` of the revenue raised."""
    if not 0 <= most <= 1:
        raise AutarkicError("'most' is a share from 0 to 1; write 40% as 0.4")
    allowed = most * Linear(market.revenues)
    return [Linear(payment={agent: 1}) <= allowed for agent in range(len(market))]


def _in_words(market: PublicMarket, most: Fraction) -> str:
    return f"Nobody is paid more than {float(most * 100):g}% of the money brought in."


vars(fair_share)["describe"] = _in_words


@hookimpl
def autarkic_predicates() -> dict[str, Callable[..., object]]:
    return {"fair-share": fair_share}
