import random
import signal
import threading

import pytest

from autarkic_gambit.optimise.programs import highs
from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.optimise.programs.integer_form import WholeProgram, WholeRow
from autarkic_gambit.optimise.programs.revised_simplex import Simplex


def market_split(size=50, rows=6):
    """Cornuéjols and Dawande's equations, which branch and bound takes days to settle."""
    rng = random.Random(0)
    constraints = []
    for _ in range(rows):
        weights = {column: rng.randint(1, 99) for column in range(size)}
        half = sum(weights.values()) // 2
        constraints += [
            WholeRow(weights, -half),
            WholeRow({c: -w for c, w in weights.items()}, half),
        ]
    return WholeProgram([0] * size, [1] * size, constraints, [WholeRow({0: 1})], size, 0)


def test_a_limit_is_not_reported_as_finished():
    assert not highs.whole_candidate(market_split(), Deadline.after(0.05)).finished
    assert not highs.whole_candidate(market_split(), NEVER, nodes=1).finished


def test_counted_work_stops_the_solver_at_the_same_step_each_time():
    deadlines = [Deadline.counted(0.3), Deadline.counted(0.3)]
    assert not any(highs.whole_candidate(market_split(), each).finished for each in deadlines)
    assert deadlines[0].meter.seconds == deadlines[1].meter.seconds >= 0.3


def test_ctrl_c_stops_the_solver(monkeypatch):
    solvers, run = [], highs._Interruptible._run

    def interrupted(solver):
        solvers.append(solver)
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        run(solver)

    monkeypatch.setattr(highs._Interruptible, "_run", interrupted)
    monkeypatch.setattr(highs, "_SECONDS_TO_STOP", 60)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            highs.whole_candidate(market_split(), Deadline.after(50))
    finally:
        signal.signal(signal.SIGINT, handler)
    assert solvers[0].highs.getModelStatus().name == "kInterrupt"


def test_the_solvers_basis_is_proved_without_a_pivot():
    rng = random.Random(0)
    goal, *rows = (
        WholeRow({column: sign * rng.randint(1, 999) for column in range(30)}, 5000)
        for sign in (1, -1, -1, -1, -1)
    )
    program = WholeProgram([0] * 30, [1] * 30, rows, [goal], 0, 0)
    no_time = Deadline(0)
    assert Simplex(program).solve(no_time) is None
    assert Simplex(program, highs.relaxed_basis(program, NEVER)).solve(no_time) is True
