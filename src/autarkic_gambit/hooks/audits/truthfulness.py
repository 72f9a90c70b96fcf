"""Looking for an agent who gains by bidding anything but its cost.

Fix the others' bids, and play the mechanism at each bid of one agent. That gives a menu of efforts
and payments, from which an agent of each cost on the grid must like its own entry best.

Costs and bids go from 0. An agent makes one bid in all rounds, so if one is asked twice, the report
lists that as not tried.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import product
from random import Random
from typing import TypeAlias

from autarkic_gambit.errors import quoted
from autarkic_gambit.hooks.audits.cases import CaseSpace, affordable
from autarkic_gambit.hooks.audits.findings import Check, CheckMethod, Counterexample
from autarkic_gambit.model.amounts import Amounts, exact_text, shown
from autarkic_gambit.model.descriptions import amounts_text
from autarkic_gambit.model.frozen import by_name
from autarkic_gambit.support import progress

MOST_PROFILES = 20_000
SAMPLES = 3_000
MOST_BIDS_IN_A_SAMPLE = 12

# Each agent's expected effort and payment, if everyone makes these bids whenever it is asked.
DirectMechanism: TypeAlias = Callable[[Amounts], tuple[Amounts, Amounts]]
# An agent, everyone's bids, and the bids of its own to put in their place.
Menu: TypeAlias = tuple[int, Amounts, Amounts]


def check_truthfulness(name: str, play: DirectMechanism, space: CaseSpace, random: Random) -> Check:
    size = math.prod(map(len, space.bids))
    every = size <= affordable(MOST_PROFILES, space.market) and all(
        len(own) ** 2 <= MOST_PROFILES for own in space.bids
    )
    menus = list(_every_menu(space) if every else _sampled_menus(space, random))
    method: CheckMethod = "every-case" if every else "samples"
    play, cases = cache(play) if every else play, 0
    with progress.task("looking for a gainful lie", len(menus)) as advance:
        for agent, others, own in menus:
            profiles = [(*others[:agent], bid, *others[agent + 1 :]) for bid in own]
            offers = [(effort[agent], paid[agent]) for effort, paid in map(play, profiles)]
            # The first bid that brings each offer.
            places = {offer: offers.index(offer) for offer in offers}
            for truth, cost in enumerate(own):
                cases += 1
                best = max(places, key=lambda offer: offer[1] - cost * offer[0])
                if best[1] - cost * best[0] > offers[truth][1] - cost * offers[truth][0]:
                    pair = [(profiles[at], *offers[at]) for at in (truth, places[best])]
                    lie = _told(name, space, agent, pair)
                    return Check("mechanism", name, method, cases, lie, "truthfulness")
            advance(1)
    return Check("mechanism", name, method, cases, None, "truthfulness")


def _every_menu(space: CaseSpace) -> Iterator[Menu]:
    for agent, own in enumerate(space.bids):
        if len(own) > 1:
            for others in product(*space.bids[:agent], own[:1], *space.bids[agent + 1 :]):
                yield agent, others, own


def _sampled_menus(space: CaseSpace, random: Random) -> Iterator[Menu]:
    """Each has the lowest and the highest bid, and pairs of neighbours between them."""
    movers = [agent for agent, own in enumerate(space.bids) if len(own) > 1]
    for _ in range(max(affordable(SAMPLES, space.market) // MOST_BIDS_IN_A_SAMPLE, 2)):
        own = space.bids[agent := random.choice(movers)]
        places = {0, len(own) - 1}
        for _ in range(MOST_BIDS_IN_A_SAMPLE // 2 - 1):
            place = int(random.random() ** 2 * (len(own) - 1))
            places |= {place, place + 1}
        yield agent, space.draw_bids(random), tuple(own[place] for place in sorted(places))


def _told(
    name: str, space: CaseSpace, agent: int, pair: Sequence[tuple[Amounts, Fraction, Fraction]]
) -> Counterexample:
    market, (honest, lying) = space.market, (profile for profile, *_ in pair)
    cost, others = honest[agent], [other for other in range(len(market)) if other != agent]

    def fate(effort: Fraction, paid: Fraction) -> str:
        deal = f"is paid {shown(paid)} for an effort of {shown(effort)}"
        return (
            f"{deal if effort or paid else 'is not hired'}, and gains {shown(paid - cost * effort)}"
        )

    text = (
        f"The mechanism {quoted(name)} is not truthful. Let the cost of {market.names[agent]} be "
        f"{exact_text(cost)}"
        + f", and the other bids {amounts_text(market, honest, others)}"
        * bool(others)
        + f". If it bids its cost, it {fate(*pair[0][1:])}. If it bids {exact_text(lying[agent])}, "
        f"it {fate(*pair[1][1:])}."
    )
    named = partial(by_name, market.names)
    return Counterexample("not-truthful", text, None, named(honest), named(lying))
