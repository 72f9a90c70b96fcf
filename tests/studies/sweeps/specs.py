"""What the tests of sweeps share."""

import csv
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil

MARKET = "name,revenue,cost,value\nfunder,2,1,0\ncreator,0,1,10\n"

PLUGIN = '''
import ctypes, os, pathlib, subprocess, sys, time
from autarkic_gambit import hookimpl

asked = []

def act(market, how: str, folder: str = ""):
    """Allow everything, after doing something once."""
    if how == "exit-at-once":
        os._exit(3)
    def predicate(effort, bids):
        if not asked:
            asked.append(how)
            print("noise")
            if folder:
                pathlib.Path(folder, f"{how}-{os.getpid()}").touch()
            if how == "raise":
                raise RuntimeError("first line\\nsecond line")
            if how == "abort":
                os.abort()
            if how == "hang":
                subprocess.Popen([sys.executable, "-c", "import time; time.sleep(99)", folder])
                ctypes.PyDLL(None).sleep(99)  # In C, and holding the interpreter's lock.
            if how == "eat":
                eaten = b"x" * 400_000_000
                time.sleep(99)
            if how == "feed":
                subprocess.run([sys.executable, "-c", HUNGRY, folder])
            if how == "kill_supervisor":
                os.kill(os.getppid(), 9)
                time.sleep(99)
            if how == "kill_worker":
                __import__("psutil").Process(os.getppid()).parent().kill()
                time.sleep(99)
            while how == "wait" and not pathlib.Path(folder, "go").exists():
                time.sleep(0.02)
        return True
    return predicate

HUNGRY = "import time; eaten = b'x' * 400_000_000; time.sleep(99)"

@hookimpl
def autarkic_predicates():
    return {"act": act}
'''


def write_spec(folder, text):
    (folder / "market.csv").write_text(MARKET)
    (folder / "mine.py").write_text(PLUGIN)
    (folder / "spec.toml").write_text(text)
    return folder / "spec.toml"


def acting_spec(folder, acts, time_limit=60):
    """One job for each of `acts`."""
    required = ", ".join(f'["act:how={how},folder={folder}"]' for how in acts)
    return write_spec(
        folder,
        f'plugins = "mine.py"\ntime_limit = {time_limit}\n[[markets]]\nfile = "market.csv"\n'
        f'[settings]\neffort = "integral"\ntick = 1\nrequire = [{required}]\n',
    )


@contextmanager
def started(*words, folder, env=None):
    """A Python module as a process, which is killed at the end with all that it has started."""
    command = [sys.executable, "-m", *map(str, words)]
    options = {"cwd": folder, "env": env, "start_new_session": True}
    with (folder / "stderr").open("a") as log:
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=log, **options)
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def sweeping(folder, *flags, env=None):
    words = ("autarkic_gambit", "sweep", "spec.toml", "-o", "r.csv", *flags)
    return started(*words, folder=folder, env=env)


def wait_until_gone(processes):
    assert processes
    wait_until(lambda: not any(map(is_running, processes)), 20)


def naming(folder):
    """The programs that a job has started with `folder` among their arguments."""
    return [p for p in psutil.process_iter(["cmdline"]) if str(folder) in (p.info["cmdline"] or ())]


def untimed_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [row | {"seconds": None} for row in csv.DictReader(file)]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return answer


def acting_jobs(folder, how):
    """The process ids of the jobs that have begun to act so."""
    return [int(path.name.split("-")[1]) for path in folder.glob(f"{how}-*")]


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
