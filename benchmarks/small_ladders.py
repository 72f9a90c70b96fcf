"""Ladders of four agents with about eight bids each and one split, solved in a loop in process."""

import random
import statistics
import time
import warnings

from autarkic_gambit import Agent, BafoLadder, Market, solve


def seconds(seed, effort):
    dice = random.Random(seed)
    agents = [Agent(n, dice.randint(0, 5), dice.randint(0, 2), dice.randint(1, 9)) for n in "abcd"]
    started = time.process_time()
    solve(Market(agents), BafoLadder(group="a,b"), effort=effort, tick=1, cap=8)
    return time.process_time() - started


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| effort | median seconds | slowest |\n| --- | ---: | ---: |")
    for effort in ("integral", "continuous"):
        _, *times = (seconds(seed, effort) for seed in range(41))
        print(f"| {effort} | {statistics.median(times):.3f} | {max(times):.2f} |")
