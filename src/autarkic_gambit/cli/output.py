"""The flags that choose how a result is shown, and the showing of it."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.atomic import check_writable
from autarkic_gambit.model.amounts import reporting
from autarkic_gambit.support import progress
from autarkic_gambit.support.extras import require_extra

_READ = ("market", "game", "spec", "bids", "costs", "resume")
_WRITTEN = ("log", "links", "output", "payments", "offers", "html", "table")
# How the market file was read is part of what it takes to get a result again.
_SOURCE = ("market", "budget", "sheet", "encoding", "decimal", "totals", "bids", "costs")


def add_output_flags(parser: argparse.ArgumentParser, *, pictures: bool = False) -> None:
    flags = parser.add_argument_group("output")
    flags.add_argument("--json", action="store_true", help="print one JSON object")
    flags.add_argument(
        "--exact",
        action="store_true",
        help='keep fractions whole; in JSON, as strings such as "3/4"',
    )
    if not pictures:
        parser.set_defaults(html=None, figures=None, figure_format=None)
        return
    flags.add_argument("--html", type=Path, metavar="FILE", help="also write a report to look at")
    flags.add_argument("--figures", type=Path, metavar="FOLDER", help="also save each figure")
    flags.add_argument("--figure-format", choices=("svg", "pdf"), help="default svg")


def check_output_flags(arguments: argparse.Namespace) -> None:
    """Fail before the work starts, not after it."""
    if arguments.figure_format and not arguments.figures:
        raise AutarkicError("--figure-format applies only with --figures FOLDER")
    if arguments.html or arguments.figures:
        require_extra("plot", "--html" if arguments.html else "--figures")
    if arguments.html:
        check_writable(arguments.html)
    check_distinct(arguments)


def check_distinct(arguments: argparse.Namespace) -> None:
    """No file that the command writes may be one that it reads, or writes for another purpose."""
    named = [(key, getattr(arguments, key, None)) for key in (*_READ, *_WRITTEN)]
    places: dict[Path, str] = {}
    for key, path in named:
        if path and path != "-":
            other = places.setdefault(Path(path).resolve(), key)
            if other != key and key in _WRITTEN:
                raise AutarkicError(f"--{key} would overwrite {path}, the {other} file")


def show(result: Any, arguments: argparse.Namespace) -> None:
    """Print a result, and write the files that were asked for."""
    source = {key: str(item) for key in _SOURCE if (item := getattr(arguments, key, None))}
    columns = {"columns": tuple(arguments.column)} if getattr(arguments, "column", None) else {}
    plugins = {"plugins": arguments.plugin} if getattr(arguments, "plugin", None) else {}
    result = replace(result, settings={**source, **columns, **plugins, **result.settings})
    with reporting(exact=arguments.exact):
        try:
            with progress.task("writing the report"):
                text = result.to_json(exact=arguments.exact) if arguments.json else str(result)
            print(text, flush=True)
        finally:
            # A reader such as `head` may close the pipe early.
            if arguments.html:
                with progress.task("drawing the page"):
                    result.write_html(arguments.html)
            if arguments.figures:
                with progress.task("drawing the figures"):
                    result.write_figures(arguments.figures, arguments.figure_format or "svg")
