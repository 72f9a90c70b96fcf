"""The flags that choose how a result is shown, and the showing of it."""

import argparse
from pathlib import Path

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.extras import require_extra
from autarkic_gambit.files.atomic import check_writable
from autarkic_gambit.model.reportable import Reportable


def add_output_flags(parser: argparse.ArgumentParser, *, pictures: bool = False) -> None:
    flags = parser.add_argument_group("output")
    flags.add_argument("--json", action="store_true", help="print one JSON object")
    flags.add_argument(
        "--exact", action="store_true", help='with --json, write amounts as strings such as "3/4"'
    )
    if not pictures:
        parser.set_defaults(html=None, figures=None, figure_format=None)
        return
    flags.add_argument("--html", type=Path, metavar="FILE", help="also write a report to look at")
    flags.add_argument("--figures", type=Path, metavar="FOLDER", help="also save each figure")
    flags.add_argument("--figure-format", choices=("svg", "pdf"), help="default svg")


def check_output_flags(arguments: argparse.Namespace) -> None:
    """Fail before the work starts, not after it."""
    if arguments.exact and not arguments.json:
        raise AutarkicError("--exact applies only with --json")
    if arguments.figure_format and not arguments.figures:
        raise AutarkicError("--figure-format applies only with --figures FOLDER")
    if arguments.html or arguments.figures:
        require_extra("plot", "--html" if arguments.html else "--figures")
    if arguments.html:
        check_writable(arguments.html)


def show(result: Reportable, arguments: argparse.Namespace) -> None:
    print(result.to_json(exact=arguments.exact) if arguments.json else result, flush=True)
    if arguments.html:
        result.write_html(arguments.html)
    if arguments.figures:
        result.write_figures(arguments.figures, arguments.figure_format or "svg")
