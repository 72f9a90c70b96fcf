"""The engines side by side as the work grows tenfold, against two other ways to solve the game.

Every row is a whole process. OpenSpiel and `enumpure_solve` are handed a finished .efg file, so
their rows leave out the cost of selecting allocations, which ours include.
"""

import sys
import tempfile
import time
from pathlib import Path

from markets import market_with_bids
from measure import measure, measure_python, report

ENUMPURE_SECONDS = 60


def one_equilibrium_by_openspiel(path):
    import pyspiel

    def payoffs(state):
        if state.is_terminal():
            return state.returns()
        mover = state.current_player()
        return max((payoffs(state.child(a)) for a in state.legal_actions()), key=lambda p: p[mover])

    started = time.perf_counter()
    payoffs(pyspiel.load_efg_game(Path(path).read_text()).new_initial_state())
    print(time.perf_counter() - started)


def nash_equilibria_by_enumpure(path):
    import signal

    import pygambit

    # The solver runs in C, so only the alarm's default action can stop it.
    signal.alarm(ENUMPURE_SECONDS)
    print(len(pygambit.nash.enumpure_solve(pygambit.read_efg(path)).equilibria))


def game_flags(folder, agents, bids, effort):
    market, target, grid = market_with_bids(folder, agents, bids)
    return [market, "--target", target, "--effort", effort, *grid]


def exported(folder, agents, bids):
    measure("export", *game_flags(folder, agents, bids, "integral"), "-o", folder / "game.efg")
    return folder / "game.efg"


def jobs(folder):
    for bids in (4, 5, 6):
        measured = measure_python(__file__, "enumpure", exported(folder, 2, bids), may_fail=True)
        found = f"{measured.output.strip()} Nash equilibria" if measured.output else "unfinished"
        yield f"`enumpure_solve`, {bids**2} profiles", measured, found

    for agents in (3, 4, 5):
        measured = measure_python(__file__, "openspiel", exported(folder, agents, 10))
        rate = 10**agents / float(measured.output)
        yield (
            f"OpenSpiel, 10^{agents} profiles",
            measured,
            f"one SPE, {rate:,.0f} profiles/s inside",
        )

    for engine, sizes in (("gambit", (3, 4, 5)), ("array", (5, 6, 7, 8))):
        for effort in ("integral", "continuous"):
            for agents in sizes:
                flags = game_flags(folder, agents, 10, effort)
                measured = measure("solve", *flags, "--engine", engine, "--json")
                note = f"{10**agents / measured.seconds / rate:.2f} times OpenSpiel's last rate"
                yield f"{engine}, {effort}, 10^{agents} profiles", measured, note

    # A low target leaves nearly every block and allocation in play, so the cuts help least.
    for effort in ("integral", "continuous"):
        for agents in (7, 8):
            flags = game_flags(folder, agents, 10, effort)
            measured = measure("solve", *flags, "--target", 3, "--engine", "array", "--json")
            note = f"{10**agents / measured.seconds / rate:.2f} times OpenSpiel's last rate"
            yield f"array, {effort}, 10^{agents} profiles, low target", measured, note

    for effort, bids in (("integral", 9), ("continuous", 10)):
        flags = game_flags(folder, 9, bids, effort)
        measured = measure("solve", *flags, "--engine", "array", "--json")
        yield f"array, {effort}, {bids}^9 profiles", measured, ""


if __name__ == "__main__":
    if sys.argv[1:]:
        {"openspiel": one_equilibrium_by_openspiel, "enumpure": nash_equilibria_by_enumpure}[
            sys.argv[1]
        ](sys.argv[2])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            report(jobs(Path(scratch)))
