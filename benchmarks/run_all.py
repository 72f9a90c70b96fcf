"""Run each benchmark in turn. Use a machine that is doing nothing else."""

import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    for name in (
        "commands",
        "advice",
        "plugins",
        "engines",
        "search",
        "pay",
        "small_ladders",
        "optima",
        "selection",
        "private",
        "reading",
        "serving",
        "sweeps",
    ):
        print(f"\n## {name}\n", flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")], check=True)
