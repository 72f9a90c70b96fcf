"""Seeded markets of an exact size, written as CSV files."""

import random


def write(path, header, rows):
    path.write_text("\n".join(",".join(map(str, row)) for row in [header, *rows]) + "\n")
    return path


def market_with_bids(folder, agents, bids):
    """A market and the grid flags that give every agent exactly `bids` bids.

    Agents take turns to be funders and creators, and the funders bring enough that every bid can
    win. The target is three fifths of all the value.
    """
    draw = random.Random(agents)
    rows = [
        [
            f"agent{number}",
            draw.randint(bids - 2, bids + 3) if number % 2 == 0 else draw.randint(0, 2),
            draw.randint(1, 9) / 10,
            draw.randint(1, 3) if number % 2 == 0 else draw.randint(4, 9),
        ]
        for number in range(agents)
    ]
    path = write(folder / f"market-{agents}-{bids}.csv", ["name", "revenue", "cost", "value"], rows)
    target = sum(row[3] for row in rows) * 3 // 5
    return path, target, ["--tick", 1, "--cap", bids - 1]


def market_in_cents(folder, agents):
    """Whole-number values up to 30, and a file of bids a little above the costs."""
    draw = random.Random(agents)
    rows = [
        [
            f"agent{n}",
            draw.randint(0, 8000) / 100,
            draw.randint(100, 9900) / 100,
            draw.randint(1, 30),
        ]
        for n in range(agents)
    ]
    bids = [[name, f"{cost + draw.randint(0, 500) / 100:.2f}"] for name, _, cost, _ in rows]
    return (
        write(folder / f"cents-{agents}.csv", ["name", "revenue", "cost", "value"], rows),
        sum(row[3] for row in rows) * 4 // 5,
        write(folder / f"bids-{agents}.csv", ["name", "bid"], bids),
    )


def ladder_of_100_rounds(folder):
    """Eight agents with nine bids each, in two groups that can both meet every target but one."""
    path, _, grid = market_with_bids(folder, 8, 9)
    group = ",".join(f"agent{number}" for number in range(4))
    settings = ["--group", group, "--start", "0.12", "--upper", "14", "--epsilon", "0.1"]
    return [path, "--mechanism", "ladder", *settings, *grid]
