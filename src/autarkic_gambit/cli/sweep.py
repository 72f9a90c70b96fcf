"""`autarkic sweep`"""

import argparse
from pathlib import Path

from autarkic_gambit.api.sweeps import sweep
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.reports.sweep_tables import check_table_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC.toml", help="the markets, mechanisms and settings")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="RESULTS.csv",
        help="one row for each job; if it holds some already, only the others are done",
    )
    parser.add_argument(
        "--table", type=Path, metavar="FILE", help="also save the summary as .tex, .md or .csv"
    )
    parser.add_argument(
        "--plugin",
        action="append",
        default=[],
        metavar="FILE.py",
        help="load a plugin besides those of the spec, and send it to the workers; may repeat",
    )
    flags = parser.add_argument_group("workers")
    flags.add_argument(
        "--workers", type=int, metavar="N", help="how many local ones, default one for each core"
    )
    flags.add_argument("--scheduler", metavar="ADDRESS", help="join this Dask cluster instead")
    add_output_flags(parser, pictures=True)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    if arguments.table:
        check_table_file(arguments.table)
    result = sweep(
        arguments.spec,
        arguments.output,
        workers=arguments.workers,
        scheduler=arguments.scheduler,
        plugins=arguments.plugin,
    )
    if arguments.table:
        result.write_table(arguments.table)
    show(result, arguments)
    return int(result.broken > 0)
