"""Progress on standard error: bars in a terminal, an occasional line anywhere else."""

import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from autarkic_gambit.model.text import printable
from autarkic_gambit.support import progress

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_FRAMES = 0.2
_SECONDS_TO_FIRST_LINE = 3.0
_SECONDS_BETWEEN_LINES = 5.0


@dataclass(eq=False)
class _Task:
    description: str
    total: int | None
    done: int = 0
    started: float = field(default_factory=time.monotonic)

    def advance(self, steps: int) -> None:
        self.done += steps

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def status(self) -> str:
        if not self.total or not self.done:
            return f"{timedelta(seconds=round(self.seconds))} so far"
        left = self.seconds * max(self.total - self.done, 0) / self.done
        return f"{self.done / self.total:.0%}, about {timedelta(seconds=round(left))} left"


class _Display:
    """Quick work shows nothing. A thread draws the rest, so that it moves while a solver runs.

    Tasks that follow one another at once count as one stretch of work, which may be slow though
    each is quick.
    """

    def __init__(self) -> None:
        self._tasks: list[_Task] = []
        self._last_busy = -math.inf
        self._next_bars = self._next_line = 0.0

    @contextmanager
    def follow(self, description: str, total: int | None) -> Iterator[progress.Advance]:
        task = _Task(printable(description), total)
        self._tasks.append(task)
        finished = threading.Event()
        painter = None
        if len(self._tasks) == 1:
            if task.started - self._last_busy > _QUIET_SECONDS:
                self._next_bars = task.started + _QUIET_SECONDS
                self._next_line = task.started + _SECONDS_TO_FIRST_LINE
            paint = self._draw_bars if sys.stderr.isatty() else self._write_lines
            painter = threading.Thread(target=paint, args=(finished,), daemon=True)
            painter.start()
        try:
            yield task.advance
        finally:
            self._tasks.remove(task)
            self._last_busy = time.monotonic()
            finished.set()
            if painter:
                painter.join()

    def _slow_tasks(self) -> list[_Task]:
        tasks = list(self._tasks)
        slow = [task for task in tasks if task.seconds >= _QUIET_SECONDS] or tasks[:1]
        # A task of one step says nothing that the work inside it does not.
        return [task for task in slow if task.total != 1 or task is slow[-1]]

    def _draw_bars(self, finished: threading.Event) -> None:
        if finished.wait(max(self._next_bars - time.monotonic(), _SECONDS_BETWEEN_FRAMES)):
            return
        console = Console(stderr=True)
        with Live(
            console=console, transient=True, auto_refresh=False, redirect_stdout=False
        ) as live:
            while not finished.is_set():
                live.update(Group(*map(_bar, self._slow_tasks())), refresh=True)
                finished.wait(_SECONDS_BETWEEN_FRAMES)

    def _write_lines(self, finished: threading.Event) -> None:
        while not finished.wait(max(self._next_line - time.monotonic(), _SECONDS_BETWEEN_FRAMES)):
            self._next_line = time.monotonic() + _SECONDS_BETWEEN_LINES
            if parts := [f"{task.description}: {task.status()}" for task in self._slow_tasks()]:
                print("autarkic:", "; ".join(parts), file=sys.stderr, flush=True)


def _bar(task: _Task) -> Table:
    line = Table.grid(padding=(0, 1))
    bar = ProgressBar(total=task.total, completed=task.done, width=24)
    line.add_row(Text(task.description), bar, Text(task.status()))
    return line


@contextmanager
def show_progress() -> Iterator[None]:
    """Show the progress of long work on standard error, within a `with` block.

    Yields:
        Nothing. Outside the block, calls are silent.

    Examples:
        >>> with show_progress():
        ...     best = first_best(generate("creators", size=100))
    """
    with progress.listening(_Display().follow):
        yield
