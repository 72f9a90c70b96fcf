"""The entry point: choose a subcommand, and turn errors into messages and exit statuses.

A subcommand's module has `add_arguments(parser)` and `execute(arguments)`, which returns the exit
status. Only the chosen one is imported, so that `--help` is instant.
"""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from autarkic_gambit import __version__
from autarkic_gambit.errors import AutarkicError, AutarkicWarning, unknown, with_flags
from autarkic_gambit.model.text import displayed
from autarkic_gambit.support.interrupts import INTERRUPTED, leave_interrupted, watch_for_interrupts

COMMANDS = {
    "advise": "what target to ask for when the costs are uncertain",
    "solve": "what happens in every equilibrium, beside the benchmarks and the guarantee",
    "explain": "what each of an agent's bids leads to, and why it bids as it does",
    "simulate": "hold the auction with bidders who know their costs and follow a rule",
    "export": "write the same game as a Gambit .efg file",
    "run": "hold the auction with real bids, from a file or from prompts",
    "serve": "hold the auction on the web, with a secret link for each bidder",
    "bayesian": "the equilibrium when agents know only their own costs, and the best target",
    "learn": "the same auction again and again, with agents who learn from their payoffs",
    "benchmarks": "first-best, maximin share, frugal and uniform price",
    "truthful": "the best that a truthful mechanism can do",
    "spe": "the pure subgame perfect equilibria of any Gambit game",
    "plugins": "list, start and audit plugins",
    "generate": "write a seeded random market, or one of the paper's",
    "sweep": "many markets and mechanisms, one row each",
}

BAD_INPUT = 2
PIPE_CLOSED = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise AutarkicError(f"{message} (see `{self.prog} --help`)")


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        print("autarkic", __version__)
        parser.exit()


def main(argv: Sequence[str] | None = None) -> int:
    """Without `argv` this is the program, so Ctrl-C ends the process."""
    if argv is None:
        watch_for_interrupts(lambda: tell("interrupted."))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", AutarkicWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {with_flags(message)}")
            status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except KeyboardInterrupt as interruption:
        tell(f"interrupted. {interruption}".strip())
        if argv is None:
            leave_interrupted()
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output again at exit, which would print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except (AutarkicError, OSError) as error:
        tell(f"error: {error}")
        return BAD_INPUT
    return status


def tell(message: str) -> None:
    """Say something on standard error, where it cannot spoil a result."""
    print("autarkic: " + "\n".join(map(displayed, message.split("\n"))), file=sys.stderr)


def _dispatch(words: list[str]) -> int:
    parser = _Parser(
        prog="autarkic",
        description="Best-and-final-offer auctions for marketplaces that pay out of revenue.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    parsers = {
        name: commands.add_parser(name, help=job, description=job, allow_abbrev=False)
        for name, job in COMMANDS.items()
    }
    if not words or words[0].startswith("-"):
        parser.parse_args(words or ["--help"])
    if words[0] not in COMMANDS:
        raise unknown("command", words[0], COMMANDS)

    from autarkic_gambit.reports.progress_bars import show_progress

    command = import_module(f"autarkic_gambit.cli.{words[0]}")
    command.add_arguments(parsers[words[0]])
    arguments = parsers[words[0]].parse_args(words[1:])
    with show_progress():
        return int(command.execute(arguments))
