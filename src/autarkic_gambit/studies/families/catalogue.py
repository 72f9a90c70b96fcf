"""Markets by name: seeded random ones, and the paper's instances."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from autarkic_gambit.auctions.dice import seeded_dice
from autarkic_gambit.errors import AutarkicError, unknown
from autarkic_gambit.mechanisms.stages import Dice
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.market import MAX_AGENTS, Agent, Market
from autarkic_gambit.studies.families import random_markets
from autarkic_gambit.studies.truthful_limits.families import (
    COST_FAMILIES,
    HARMONIC_SIZES,
    Sizes,
    at_costs,
    harmonic_market,
)

_SHARED_VALUE_DOUBLINGS = 10


@dataclass(frozen=True)
class Family:
    """`make` is handed a size and dice. A family without `sizes` is fixed, and uses neither."""

    description: str
    make: Callable[[int, Dice], Market]
    sizes: Sizes | None = None


def generate(family: str, *, size: int | None = None, seed: int | None = None) -> Market:
    """Make a seeded random market, or one of the paper's.

    Args:
        family: The family's name, such as `"creators"` or `"subsidy"`.
        size: Its size, which for a random family is the number of agents. Each has a default.
        seed: Fixes the draws. None is 0.

    Returns:
        The market. The same arguments give the same one on every machine.

    Raises:
        AutarkicError: The family is unknown, the size is out of its range, or a fixed market is
            given a size or a seed.

    Examples:
        >>> generate("thick", size=4, seed=1).names
        ('popular1a', 'popular1b', 'niche1a', 'niche1b')
    """
    if not isinstance(family, str) or family not in FAMILIES:
        raise unknown("family", str(family), FAMILIES)
    chosen = FAMILIES[family]
    if chosen.sizes is None and (size, seed) != (None, None):
        raise AutarkicError(f"{family} is one fixed market, so it takes no size and no seed")
    dice = seeded_dice(0 if seed is None else whole_number(seed, "the seed"))
    return chosen.make(chosen.sizes.checked(family, size) if chosen.sizes else 0, dice)


def _drawn_profile(name: str, size: int, dice: Dice) -> Market:
    family = COST_FAMILIES[name]
    profiles = family.profiles(size)
    return at_costs(family.market(size), profiles[dice(len(profiles))])


def _identical_creators(size: int, dice: Dice) -> Market:
    funder, whole = _drawn_profile("single-agent", _SHARED_VALUE_DOUBLINGS, dice).agents
    cost, value = Fraction(1, size), whole.value / size
    creators = (Agent(f"creator{k + 1}", 0, cost, value, strategic=False) for k in range(size))
    return Market([funder, *creators])


def _fixed(description: str, *agents: Agent) -> Family:
    return Family(description, lambda size, dice: Market(agents))


def _agents(least: int, default: int) -> Sizes:
    return Sizes("agents", least, default, MAX_AGENTS)


FAMILIES: Mapping[str, Family] = {
    "creators": Family(
        "a platform whose popular creators fund its valuable ones",
        random_markets.creators,
        _agents(2, 4),
    ),
    "data-sources": Family(
        "sources that are valued by the topics they cover",
        random_markets.data_sources,
        _agents(2, 4),
    ),
    "thin": Family("one funder brings all the revenue", random_markets.thin, _agents(2, 4)),
    "thick": Family("two copies of one platform", random_markets.thick, _agents(4, 4)),
    "procurement": Family(
        "sellers compete for a fixed budget", random_markets.procurement, _agents(2, 5)
    ),
    "subsidy": _fixed(
        "the paper's opening example: one creator's revenue must pay for two",
        Agent("funder", 2, 1, 0),
        Agent("creator", 0, 1, 10),
    ),
    "two-agent": Family(
        "the paper's funder and creator, whose costs add up to less than 1",
        partial(_drawn_profile, "two-agent"),
        COST_FAMILIES["two-agent"].sizes,
    ),
    "single-agent": Family(
        "the paper's lone strategic funder",
        partial(_drawn_profile, "single-agent"),
        COST_FAMILIES["single-agent"].sizes,
    ),
    "identical-creators": Family(
        "the same funder, with the creator cut into many",
        _identical_creators,
        Sizes("creators", 1, 10, MAX_AGENTS - 1),
    ),
    "simultaneous": _fixed(
        "the paper's pair that can fail to trade under sealed bids",
        Agent("funder", 1, "0.5", 0),
        Agent("creator", 0, "0.5", 2),
    ),
    "harmonic": Family(
        "the paper's many funders with hidden surpluses, and two creators",
        lambda size, dice: harmonic_market(size, [1 + dice(size) for _ in range(2 * size)]),
        HARMONIC_SIZES,
    ),
}
