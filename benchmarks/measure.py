"""Time whole commands and take their peak memory. The other scripts here build on this."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass


@dataclass
class Measured:
    seconds: float
    megabytes: float
    output: str
    cpu_seconds: float = 0

    @property
    def json(self):
        return json.loads(self.output)


def measure_python(*words, may_fail=False):
    """Run this Python with `words`. The memory is that of its largest process."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        child = subprocess.Popen([sys.executable, *map(str, words)], stdout=output, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if child.returncode and not may_fail:
            sys.exit(f"{' '.join(map(str, words))} failed:\n{errors.read()}")
        unit = 1 if sys.platform == "darwin" else 1024
        cpu_seconds = usage.ru_utime + usage.ru_stime
        return Measured(seconds, usage.ru_maxrss * unit / 1e6, output.read(), cpu_seconds)


def measure(*words):
    """Run `autarkic` with `words`."""
    return measure_python("-m", "autarkic_gambit", *words)


def report(rows):
    """Print each `(job, measured, note)` as a row of a Markdown table, as soon as it arrives."""
    print("| job | seconds | peak MB | note |\n| --- | ---: | ---: | --- |")
    for job, measured, note in rows:
        print(f"| {job} | {measured.seconds:.2f} | {measured.megabytes:.0f} | {note} |", flush=True)
