import subprocess
import sys
import threading

import pytest

from autarkic_gambit.solving.gambit.loading import MAX_DEPTH, load_game

ON_A_SMALL_STACK = """
import gc, sys, threading
from autarkic_gambit import Market, TargetedBafo, solve, subgame_perfect
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH

def work():
    result = subgame_perfect(sys.argv[1])
    print(*result.payoffs[0], result.profiles[0].payoff("a"))
    del result
    gc.collect()
    most = MAX_DEPTH - 1
    market = Market.from_columns(revenues=[most], costs=[0], values=[1])
    options = dict(protocol="descending", effort="integral", tick=1, cap=most, engine="gambit")
    (outcome,) = solve(market, TargetedBafo(1), **options).outcomes
    print(*outcome.payments.values())

threading.stack_size(2**20)
worker = threading.Thread(target=work)
worker.start()
worker.join()
"""


@pytest.mark.slow
def test_trees_as_deep_as_the_limit_are_solved_on_a_stack_of_one_megabyte(tmp_path):
    moves = (f'p "" 1 {k + 1} "" {{ "stop" "go" }} 0 t "" 0\n' for k in range(MAX_DEPTH))
    path = tmp_path / "deep.efg"
    path.write_text(f'EFG 2 R "" {{ "a" }}\n{"".join(moves)}t "" 1 "" {{ 5 }}\n')
    done = subprocess.run(
        [sys.executable, "-c", ON_A_SMALL_STACK, path], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, f"5 5\n{MAX_DEPTH - 1}\n"), done.stderr


def test_a_fault_reaches_the_caller_and_other_threads_keep_their_stack_size():
    usual = threading.stack_size(2**21)
    try:
        with pytest.raises(ValueError, match="Parse error"):
            load_game("EFG 2 R")
    finally:
        assert threading.stack_size(usual) == 2**21
