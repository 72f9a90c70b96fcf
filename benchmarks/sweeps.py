"""Sweeps: two workers against one, the user's memory as the jobs grow, and jobs without fork.

Run it on an idle machine with two cores or more. `speed`, `memory` or `spawn` runs only that part.
"""

import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest import mock

from measure import measure, measure_python, report

LEAST_SPEED_UP = 1.6
MOST_GROWTH = 1.1

SLOW_JOBS = """
seed = { from = 1, to = 200 }
[[markets]]
family = "creators"
size = 8
[settings]
mechanism = "ladder"
epsilon = 0.2
samples = 16
tick = 1
cap = 4
"""
QUICK_JOBS = """
[[markets]]
family = "creators"
size = 2
[settings]
tick = 1
engine = "array"
"""
# `measure` gives the largest process, which may be a job. This one reports its own peak.
OWN_PEAK = """
import resource, sys
from autarkic_gambit.cli.main import main
status = main(sys.argv[1:])
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
sys.exit(status)
"""


def command(folder, name, spec, workers):
    (folder / f"{name}.toml").write_text(spec)
    return "sweep", folder / f"{name}.toml", "-o", folder / f"{name}.csv", "--workers", workers


def speed(folder):
    one = measure(*command(folder, "one", SLOW_JOBS, 1), "--json")
    yield "200 ladders, one worker", one, f"{one.json['statuses']['ok']} solved"
    two = measure(*command(folder, "two", SLOW_JOBS, 2), "--json")
    speed_up = one.seconds / two.seconds
    yield "200 ladders, two workers", two, f"{speed_up:.2f} times as fast"
    if speed_up < LEAST_SPEED_UP:
        sys.exit(f"two workers are less than {LEAST_SPEED_UP} times as fast as one")


def memory(folder):
    peaks = []
    for jobs in (1_000, 10_000):
        spec = f"seed = {{ from = 1, to = {jobs} }}{QUICK_JOBS}"
        run = measure_python("-c", OWN_PEAK, *command(folder, jobs, spec, 2))
        peaks.append(int(run.output.split()[-1]) / 1e6)
        note = f"{run.output.partition('.')[0]}; the memory is the user's process"
        yield f"{jobs:,} small jobs", replace(run, megabytes=peaks[-1]), note
    if peaks[1] > MOST_GROWTH * peaks[0]:
        sys.exit("the user's process grew with the sweep")


def spawn(folder):
    (folder / "sitecustomize.py").write_text("import os\nvars(os).pop('fork', None)")
    paths = [str(folder), *filter(None, [os.environ.get("PYTHONPATH")])]
    spec = f"seed = {{ from = 1, to = 20 }}{QUICK_JOBS}"
    with mock.patch.dict(os.environ, PYTHONPATH=os.pathsep.join(paths)):
        run = measure(*command(folder, "spawn", spec, 1), "--json")
    yield "20 small jobs without fork, one worker", run, f"{run.json['statuses']['ok']} solved"


if __name__ == "__main__":
    parts = [part for part in (speed, memory, spawn) if sys.argv[1:] in ([], [part.__name__])]
    with tempfile.TemporaryDirectory() as scratch:
        report(row for part in parts for row in part(Path(scratch)))
