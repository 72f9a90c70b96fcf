"""What a sweep needs to know of the machine's processes and cores, on any system."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Literal

import psutil

_CPU_QUOTAS = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


def start_method() -> Literal["fork", "spawn"]:
    """Windows cannot fork, and the system libraries of macOS may crash in a forked process."""
    return "fork" if sys.platform == "linux" and hasattr(os, "fork") else "spawn"


def usable_cores(control_groups: Path = Path("/sys/fs/cgroup")) -> int:
    """A container or a batch system may allow far fewer than the machine has."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for names in _CPU_QUOTAS:
        # Without a quota the file is absent, or holds "max" or -1.
        with suppress(OSError, ValueError):
            text = " ".join((control_groups / name).read_text() for name in names)
            quota, period = map(int, text.split())
            if quota > 0:
                return min(cores or 1, math.ceil(quota / period))
    return cores or 1


def family(pid: int) -> list[psutil.Process]:
    """A process and all that descend from it, or none if it has ended."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def resident_bytes(pid: int) -> int:
    """The memory that a process and its descendants hold."""
    total = 0
    for member in family(pid):
        with suppress(psutil.Error):
            total += member.memory_info().rss
    return total
