"""Ctrl-C ends the program, whatever it is doing. Each job here would otherwise go on for hours."""

import signal
import subprocess
import sys

import pytest

PROGRAM = """
import atexit, hashlib, sys, threading, time
from autarkic_gambit.cli import main

def dispatch(words):
    atexit.register(print, "tidied", flush=True)
    {}
    return 0

def ready():
    print("ready", flush=True)

main._dispatch = dispatch
sys.exit(main.main())
"""


def interrupted(job):
    words = [sys.executable, "-c", PROGRAM.format(job.replace("\n", "\n    "))]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        try:
            assert run.stdout.readline() == "ready\n"
            with pytest.raises(subprocess.TimeoutExpired):
                run.wait(0.2)
            run.send_signal(signal.SIGINT)
            return *run.communicate(timeout=30), run.returncode
        finally:
            run.kill()


def test_a_solver_that_runs_on_is_not_waited_for():
    job = "threading.Thread(target=time.sleep, args=[9999]).start(); ready(); time.sleep(9999)"
    assert interrupted(job) == ("tidied\n", "autarkic: interrupted.\n", 130)


@pytest.mark.slow
def test_compiled_code_that_never_looks_up_is_not_waited_for():
    job = "ready(); hashlib.pbkdf2_hmac('sha512', b'', b'', 2**31 - 1)"
    assert interrupted(job) == ("", "autarkic: interrupted.\n", 130)


@pytest.mark.slow
def test_a_command_that_catches_it_may_finish():
    job = "try: ready(); time.sleep(9999)\nexcept KeyboardInterrupt: time.sleep(1.5)"
    assert interrupted(job) == ("tidied\n", "", 0)
