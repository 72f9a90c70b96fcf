"""`autarkic generate`: write a seeded random market, or one of the paper's."""

import argparse

from autarkic_gambit.cli.flags import add_option_flag
from autarkic_gambit.files.atomic import check_writable
from autarkic_gambit.files.markets import write_market
from autarkic_gambit.studies.families.catalogue import FAMILIES, Family, generate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("family", metavar="FAMILY", help="one of the families below")
    parser.add_argument("--size", type=int, metavar="N", help="how large; see the families below")
    add_option_flag(parser, "seed")
    parser.add_argument(
        "-o",
        "--output",
        default="-",
        metavar="FILE",
        help="a .csv, .tsv, .xlsx, .toml or .json file, default standard output",
    )
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "\n".join(["families:", *(_help(*entry) for entry in FAMILIES.items())])


def _help(name: str, family: Family) -> str:
    line = f"  {name:20}{family.description}"
    if sizes := family.sizes:
        line += f"\n{'':22}(size: {sizes.meaning}, default {sizes.default})"
    return line


def execute(arguments: argparse.Namespace) -> int:
    check_writable(arguments.output)
    market = generate(arguments.family, size=arguments.size, seed=arguments.seed)
    write_market(market, arguments.output)
    return 0
