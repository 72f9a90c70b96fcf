"""The settings that a sweep's variants may have, and the commands that take each."""

from autarkic_gambit.auctions.options import OPTIONS
from autarkic_gambit.auctions.settings import MECHANISM_SETTINGS

COMMANDS = ("solve", "simulate", "bayesian", "learn")
PRIVATE_COMMANDS = ("bayesian", "learn")
TAKERS = {
    **dict.fromkeys(("mechanism", *MECHANISM_SETTINGS), COMMANDS),
    **{
        name: takers
        for name, declared in OPTIONS.items()
        if (takers := tuple(command for command in COMMANDS if command in declared.commands))
        and name not in ("plugins", "seed")  # These belong to the whole spec.
        and name != "coalition"  # It names agents, who differ from market to market.
    },
    "command": COMMANDS,
    "bidders": ("simulate",),
    "cost_spread": PRIVATE_COMMANDS,
    **dict.fromkeys(("learner", "episodes"), ("learn",)),
}
