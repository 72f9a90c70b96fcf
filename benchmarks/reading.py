"""How long large markets take to read, and how soon input past the limits is refused."""

import random
import tempfile
import zipfile
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path

from measure import measure_python, report

from autarkic_gambit import Agent, Market, write_market

READ = """
import sys
from autarkic_gambit import AutarkicError, read_market
try:
    print(f"{len(read_market(sys.argv[1]).agents):,} agents")
except AutarkicError as error:
    print(f"refused ({type(error).__name__})")
"""


def random_market(size):
    draw = random.Random(size)
    return Market(
        Agent(f"creator {number}", *(Fraction(draw.randrange(10**6), 100) for _ in range(3)))
        for number in range(size)
    )


def write_european(market, path):
    """Semicolons, and amounts such as `1.234,50 €`."""
    swap = str.maketrans(",.", ".,")
    rows = (
        [agent.name]
        + [f"{float(x):,.2f} €".translate(swap) for x in (agent.revenue, agent.cost, agent.value)]
        for agent in market.agents
    )
    path.write_text("name;revenue;cost;value\n" + "\n".join(map(";".join, rows)), "utf-8")


def write_swollen_workbook(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/worksheets/sheet1.xml", "w", force_zip64=True) as sheet,
    ):
        for _ in range(2000):
            sheet.write(b" " * 10**6)


def jobs(folder):
    market = random_market(100_000)
    for suffix in ("csv", "xlsx", "json", "toml"):
        write_market(market, folder / f"market.{suffix}")
        yield suffix, folder / f"market.{suffix}"
    write_european(market, folder / "european.csv")
    yield "csv with decimal commas and currency signs", folder / "european.csv"
    write_market(random_market(400_000), folder / "larger.csv")
    yield "csv, four times as long", folder / "larger.csv"
    (folder / "exponent.csv").write_text("name,revenue,cost,value\na,1e999999999,1,1\n")
    yield "the amount 1e999999999", folder / "exponent.csv"
    write_swollen_workbook(folder / "swollen.xlsx")
    yield "a workbook that unpacks to 2 GB", folder / "swollen.xlsx"


def write_files(folder):
    return list(jobs(folder))


def rows(folder):
    # Written by another process, as a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1) as pool:
        files = pool.submit(write_files, folder).result()
    for job, path in files:
        measured = measure_python("-c", READ, path)
        yield f"read {job}", measured, measured.output.strip()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        report(rows(Path(scratch)))
