"""`autarkic explain`"""

import argparse
from fractions import Fraction

from autarkic_gambit.api.explain import explain
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.cli.auction_flags import add_auction_flags, named_settings
from autarkic_gambit.cli.flags import names
from autarkic_gambit.cli.market_flags import add_market_flags, market_from
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.typed_amounts import typed_amount
from autarkic_gambit.solving.engines.catalogue import ENGINES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_market_flags(parser)
    flags = parser.add_argument_group("the move")
    flags.add_argument("--agent", required=True, metavar="NAME", help="whose bid to explain")
    flags.add_argument(
        "--after",
        type=names,
        action="extend",
        metavar="a=3,b=2",
        help="earlier bids in its round; those left out follow an equilibrium",
    )
    flags.add_argument("--round", type=int, metavar="N", help="default the first in which it bids")
    exact = (name for name, engine in ENGINES.items() if engine.finds == "all")
    add_auction_flags(
        parser, "explain", engine={"choices": ("auto", *exact), "help": "default auto"}
    )
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    named = named_settings(arguments, "agent", "round")
    mechanism, options = split_settings(named)
    market = market_from(arguments)
    after = _bids(arguments.after or [], market.currency)
    show(explain(market, mechanism, after=after, **options), arguments)
    return 0


def _bids(items: list[str], currency: str | None) -> dict[str, Fraction]:
    bids = {}
    for item in filter(None, items):
        name, _, bid = (part.strip() for part in item.rpartition("="))
        if not name:
            raise AutarkicError(f"--after takes NAME=BID, as in a=3,b=2, not {quoted(item)}")
        if name in bids:
            raise AutarkicError(f"--after has two bids for {quoted(name)}")
        bids[name] = typed_amount(bid, f"the bid of {quoted(name)}", currency=currency)
    return bids
