"""Markets, and the many ways in which people save them."""

import csv
import io
import zipfile
from fractions import Fraction

from hypothesis import strategies as st

from autarkic_gambit.model.market import Agent, Market

HEADER = "name,revenue,cost,value\n"
PAIR = Market([Agent("a", 6, "2.5", 1), Agent("b", 0, 3, 9)])

TRICKY_NAMES = [
    *("Ana", "Müller, Jörg", 'the "best" show', "a;b", "tab\there", "two\nlines", "'t Hooft"),
    *("007", "1e5", "3.50", "1,250", "1/2", "2024-03-01", "Mar-5", "NA", "TRUE", "None"),
    *("Żółć", "東京", "Total Recall"),
]
names = st.sampled_from(TRICKY_NAMES)
cents = st.integers(0, 10**9).map(lambda number: Fraction(number, 100))


@st.composite
def markets(draw, names=names, amounts=cents, attributes=None):
    return Market(
        Agent(
            name,
            draw(amounts),
            draw(amounts),
            draw(amounts),
            draw(st.booleans()),
            draw(attributes) if attributes is not None else None,
        )
        for name in draw(st.lists(names, min_size=1, max_size=5, unique=True))
    )


def saved(folder, content, name="market.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def delimited(rows, separator=",", line_end="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(rows)
    return text.getvalue().replace("\r\n", line_end)


def workbook(**sheets):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def workbook_bytes(book, change=lambda name, data: data, rename=str):
    """The saved workbook, with `change` applied to each of its parts, and `rename` to its name."""
    original, changed = io.BytesIO(), io.BytesIO()
    book.save(original)
    with zipfile.ZipFile(original) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(
                zipfile.ZipInfo(rename(name)), change(name, old.read(name)), zipfile.ZIP_DEFLATED
            )
    return changed.getvalue()
