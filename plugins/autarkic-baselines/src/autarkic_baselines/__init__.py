"""Two truthful mechanisms to compare with: proportional share, and posted prices."""

from fractions import Fraction

from autarkic_gambit import Ask, AutarkicError, Pay, PublicMarket, hookimpl, truthful


def _fixed_budget(market: PublicMarket, bids) -> tuple[dict[int, Fraction], Fraction]:
    """The payments to those with a public cost who bring more than it, and what they leave."""
    paid = {
        agent: bid
        for agent, bid in enumerate(bids)
        if not market.strategic[agent] and bid <= market.revenues[agent]
    }
    return paid, sum((market.revenues[agent] - bid for agent, bid in paid.items()), Fraction(0))


def _hiring(market: PublicMarket, paid: dict[int, Fraction]) -> Pay:
    everyone = range(len(market))
    return Pay([agent in paid for agent in everyone], [paid.get(agent, 0) for agent in everyone])


@truthful
def proportional_share(market: PublicMarket) -> Ask:
    """Hire the lowest bids per value, while each fits within its share of the fixed budget."""
    if market.valuation.linear is None:
        raise AutarkicError("it is truthful and defined only for a linear valuation")
    values = [market.valuation.linear.effort.get(agent, 0) for agent in range(len(market))]

    def then(bids):
        paid, budget = _fixed_budget(market, bids)
        ratios = {a: bid / values[a] for a, bid in enumerate(bids) if values[a] and a not in paid}
        hired, total, rates = [], 0, []
        # The ratios rise and the budget per value falls, so the first who fails ends the list.
        for seller in sorted(ratios, key=ratios.get):
            if ratios[seller] * (total + values[seller]) > budget:
                rates.append(ratios[seller])
                break
            hired.append(seller)
            total += values[seller]
        rate = min([budget / total, *rates]) if hired else 0
        return _hiring(market, paid | {seller: values[seller] * rate for seller in hired})

    return Ask(range(len(market)), then)


@truthful
def posted_price(
    market: PublicMarket, price: Fraction | None = None, share: Fraction = Fraction(1, 2)
) -> Ask:
    """Offer each agent a `share` of its revenue and a `price` per value, while the funds last."""
    if not 0 <= share <= 1 or (price is not None and price < 0):
        raise AutarkicError("'share' is from 0 to 1, and 'price' must not be negative")
    revenues, values = market.revenues, market.values
    bidders = [agent for agent in range(len(market)) if market.strategic[agent]]

    def then(bids):
        paid, funds = _fixed_budget(market, bids)
        rate = price
        if rate is None:  # The offers then add up to all the money that there could be.
            money = funds + (1 - share) * sum(revenues[agent] for agent in bidders)
            rate = money / (sum(values[agent] for agent in bidders) or 1)
        offers = {agent: share * revenues[agent] + rate * values[agent] for agent in bidders}
        # Nothing here reads a strategic bid but the test of its own offer, so none can gain.
        for agent in sorted(bidders, key=lambda agent: offers[agent] - revenues[agent]):
            if bids[agent] <= offers[agent] <= funds + revenues[agent]:
                paid[agent] = offers[agent]
                funds += revenues[agent] - offers[agent]
        return _hiring(market, paid)

    return Ask(range(len(market)), then)


@hookimpl
def autarkic_mechanisms():
    return {"proportional-share": proportional_share, "posted-price": posted_price}
