"""What runs on a worker, local or Dask's. Each thread hands its jobs to a supervisor of its own."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from autarkic_gambit import __version__
from autarkic_gambit.errors import AutarkicError, quoted

# The supervisor's first line. Whatever it prints before that is noise, or why it cannot start.
READY = b"autarkic supervisor ready\n"

_ATTEMPTS = 3
_SECONDS_TO_END = 5
# One core a job; no threads to lose in a fork; the same order of sets in every supervisor.
_ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}


class _Supervisor:
    """A supervisor's process, as its worker sees it. `sweep` is the one that it served last."""

    def __init__(self, sweep: str) -> None:
        self.sweep, self.is_ready, self.last_words = sweep, False, ""
        search_path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.supervisor"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | _ENVIRONMENT | {"PYTHONPATH": search_path},
            # Its own group can be ended as one, and does not hear the terminal's Ctrl-C.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def ask(self, pickled_job: bytes) -> dict[str, Any] | AutarkicError:
        while not self.is_ready:
            if not (line := self._process.stdout.readline()):
                raise EOFError
            self.is_ready = line.endswith(READY)
            self.last_words = line.decode(errors="replace").strip() or self.last_words
        self._process.stdin.write(pickled_job)
        self._process.stdin.flush()
        reply: dict[str, Any] | AutarkicError = pickle.load(self._process.stdout)
        return reply

    def ask_to_end(self) -> None:
        """One that is ready may have a job to end, and the job's files to remove."""
        if not self.is_ready:
            self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()

    def end(self) -> None:
        self.ask_to_end()
        # Leaving the block closes its pipes.
        with suppress(OSError), self._process as process:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SECONDS_TO_END)
            process.kill()
            if hasattr(os, "killpg"):
                os.killpg(process.pid, signal.SIGKILL)


_lock = threading.Lock()
_supervisors: dict[int, _Supervisor] = {}  # By thread.
_dismissed: set[str] = set()


def run_job(sweep: str, pickled_job: bytes) -> dict[str, Any] | None:
    """The cells that a job finds, or None if its sweep has ended. `sweep` names one run."""
    for _ in range(_ATTEMPTS):
        if (supervisor := _supervisor_for(sweep)) is None:
            return None
        try:
            reply = supervisor.ask(pickled_job)
        # ValueError is from a pipe that `dismiss` has closed.
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with _lock:
                if _supervisors.pop(threading.get_ident(), None):
                    supervisor.end()
            continue
        if isinstance(reply, AutarkicError):
            raise reply
        return reply
    if supervisor and not supervisor.is_ready:
        cause = (
            quoted(supervisor.last_words, 200)
            if supervisor.last_words
            else "it ended without a word"
        )
        raise AutarkicError(f"a worker cannot start its process: {cause}")
    return {"status": "crashed", "message": "the process that watched over it kept being killed"}


def run_counted(
    sweep: str, wanted_release: str, pickled_job: bytes, counter: Sequence[str], most_starts: int
) -> dict[str, Any] | None:
    """`run_job` on Dask, or None if the job has been started `most_starts` times already.

    Dask sends a lost worker's jobs to another without telling the client. So the starts are counted
    in the scheduler's metadata, under the keys `counter`.
    """
    from distributed import get_client

    if __version__ != wanted_release:
        raise AutarkicError(f"a worker has release {__version__}, not {wanted_release}")
    client = get_client()
    if (starts := client.get_metadata(list(counter), 0)) >= most_starts:
        return None
    client.set_metadata(list(counter), starts + 1)
    return run_job(sweep, pickled_job)


def dismiss(sweep: str) -> None:
    """End the processes that serve `sweep` on this worker, and start no more."""
    with _lock:
        _dismissed.add(sweep)
        threads = [
            thread for thread, supervisor in _supervisors.items() if supervisor.sweep == sweep
        ]
        for thread in threads:
            _supervisors[thread].ask_to_end()
        for thread in threads:
            _supervisors.pop(thread).end()


def _supervisor_for(sweep: str) -> _Supervisor | None:
    thread = threading.get_ident()
    with _lock:
        if sweep in _dismissed:
            return None
        if thread not in _supervisors:
            try:
                _supervisors[thread] = _Supervisor(sweep)
            except OSError as error:
                raise AutarkicError(f"a worker cannot start its process: {error}") from error
        _supervisors[thread].sweep = sweep
        return _supervisors[thread]
