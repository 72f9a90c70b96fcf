import csv
from fractions import Fraction

import openpyxl
import pytest

from autarkic_gambit import Agent, Market, TargetedBafo, run
from autarkic_gambit.web.documents import PAYMENTS, file_of

MARKET = """name,revenue,cost,value,Email,payment,cost_low
fund,"$1,000.00",0,0,=cmd,,0
ann,0,"$700.00",7,ann@example.org,00123,1
bob,0,"$900.01",3,bob@example.org,by cheque,1
"""


@pytest.mark.parametrize(
    ("currency", "bid", "paid"),
    [
        ("$", 100, "33.33"),
        ("JPY", 100, "33"),
        ("¥", 100, "33"),
        ("¥", 100.1, "33.33"),
        ("KWD", 100, "33.333"),
        ("kr", 100, "33.33"),
        ("ISK", 100, "33"),
    ],
)
def test_payments_are_rounded_down_to_the_smallest_unit(currency, bid, paid):
    agents = [Agent("fund", 100, 0, strategic=False), Agent("a", 0, value=1)]
    market = Market(agents, currency=currency)
    result = run(market, TargetedBafo(0), {"a": bid}, require="margin:share=2/3")
    assert result.rounded_payments["a"] == Fraction(paid)
    assert paid in str(result).split("rounded")[1]
    assert result.settings["unit"] is None


@pytest.mark.parametrize("command", ["run", "simulate"])
def test_a_workbook_adds_up_and_carries_the_markets_columns(autarkic, tmp_path, command):
    market, bids, saved = (tmp_path / name for name in ("market.csv", "bids.csv", "pay.xlsx"))
    market.write_text(MARKET)
    bids.write_text("name,bid\nfund,0\nann,700\nbob,900.01\n")
    how = ("--bids", bids) if command == "run" else ("--bidders", "cost")
    words = "--target", 7, "--require", "margin:amount=1/3", "--payments", saved
    assert autarkic(command, market, *how, *words).status == 0
    header, *rows = openpyxl.load_workbook(saved).active.values
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert sum(columns["payment"]) == pytest.approx(1000 - 1 / 3)
    assert columns["payment_rounded_down"] == (0, 700, 299.66)
    assert columns["Email"] == ("=cmd", "ann@example.org", "bob@example.org")
    assert columns["payment (market)"] == (None, "00123", "by cheque")
    assert "cost_low" not in columns


def test_the_servers_download_is_the_same_file():
    agents = [Agent("fund", 1, 0, strategic=False), Agent("a", 0, value=1, attributes={"to": "=x"})]
    result = run(
        Market(agents, currency="$"), TargetedBafo(0), {"a": 3}, require="margin:amount=1/3"
    )
    *_, row = csv.DictReader(file_of(result, PAYMENTS).decode().splitlines())
    assert (float(row["payment"]), row["payment_rounded_down"], row["to"]) == (2 / 3, "0.66", "'=x")
