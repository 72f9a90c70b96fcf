"""Sweeps whose rows a test writes."""

import csv

from autarkic_gambit.api.sweeps import Sweep
from autarkic_gambit.studies.sweeps.results_file import FORMAT, STATUSES

ROW = {
    "market": "$x^$",
    "size": 4,
    "agents": 4,
    "tick": 1,
    "variant": "_<b>",
    "status": "ok",
    "mechanism": "guess",
    "worst_value": 2,
    "guarantee": 1,
    "first_best": 8,
    "first_best_exact": 8,
    "maximin_share": 4,
    "worst_ratio": "",
    "lower": 1,
    "upper": 10,
    "epsilon": "",
    "delta": "",
    "group": "",
    "require": "",
    "effort": "continuous",
    "below_cost": "false",
    "scope": "all",
    "proof": "exact",
    "maximin_proof": "exact",
    "estimate_samples": "",
    "message": "",
    "spec": "digest",
    "format": FORMAT,
}


def written_sweep(folder, *changes):
    """Each row has its own seed, and one value, unless its changes say otherwise."""
    rows = [
        {"job": job, **ROW, "seed": job - 1, "best_value": change.get("worst_value", 2), **change}
        for job, change in enumerate(changes, start=1)
    ]
    with (path := folder / "results.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, {key: None for row in rows for key in row})
        writer.writeheader()
        writer.writerows(rows)
    statuses = {status: sum(row["status"] == status for row in rows) for status in STATUSES}
    settings = {"spec": "my spec.toml", "output": "results.csv", "digest": "digest"}
    return Sweep(settings, path, len(rows), 0, statuses, 0)
