"""The signs and codes of currencies, and which may mean the same one, and their smallest units.

A shared sign such as $ or kr agrees with each currency that uses it. In a workbook's number
formats, US and Canadian dollars differ, though both show $.
"""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

# A code, and its signs. Of those that share a sign, the likeliest comes first.
_SIGNS = {
    code: signs
    for code, *signs in map(
        str.split,
        [
            *("USD $ US$", "CAD $ C$ CA$ CAD$", "AUD $ A$ AU$ AUD$", "NZD $ NZ$", "HKD $ HK$"),
            *("SGD $ S$ SG$", "TWD $ NT$ 元", "MXN $ MX$", "BRL $ R$", "ARS $", "CLP $", "COP $"),
            *("EUR €", "GBP £", "EGP £ E£", "JPY ¥ ￥ JP¥ 円", "CNY ¥ ￥ CN¥ 元", "KRW ₩ 원"),
            *("SEK kr kr.", "NOK kr kr.", "DKK kr kr.", "ISK kr kr.", "CHF Fr Fr. SFr SFr. sFr."),
            *("INR ₹ Rs Rs.", "PKR Rs Rs.", "LKR Rs Rs.", "IDR Rp Rp.", "MYR RM", "PHP ₱"),
            *("PLN zł", "CZK Kč", "HUF Ft", "RON lei", "BGN лв лв.", "RUB ₽", "UAH ₴ грн"),
            *("TRY ₺", "ILS ₪", "NGN ₦", "THB ฿", "VND ₫", "KZT ₸", "CRC ₡", "AED", "SAR", "ZAR"),
            *("KWD", "BHD", "OMR", "JOD", "TND"),
        ],
    )
}
# The decimals of each smallest unit that is not a hundredth.
_DECIMALS = {
    **dict.fromkeys(
        ["JPY", "KRW", "VND", "CLP", "ISK", "PYG", "UGX", "RWF", "XAF", "XOF", "XPF"], 0
    ),
    **dict.fromkeys(["XOF", "XPF", "BIF", "DJF", "GNF", "KMF", "VUV"], 0),
    **dict.fromkeys(["KWD", "BHD", "OMR", "JOD", "TND", "IQD", "LYD"], 3),
    **dict.fromkeys(["BTC", "₿"], 8),
}
_KNOWN = sorted({sign for signs in _SIGNS.values() for sign in signs}, key=lambda s: (-len(s), s))
_SYMBOL = "[A-Z]{0,3}[$£¥€₡₦₩₪₫₱₴₸₹₺₽฿₿￥]"
CURRENCY = re.compile(f"(?:{_SYMBOL}|(?i:{'|'.join(_SIGNS)})|{'|'.join(map(re.escape, _KNOWN))})")
# Without any letters before a symbol, and without codes that are words, so that a scale stands out.
KNOWN_CURRENCY = f"(?:{'|'.join([*_SIGNS, *map(re.escape, _KNOWN)])}|(?i:usd|eur|gbp|chf))"


class SharedSign(str):
    """A sign such as $, of which a workbook says which currency it stands for."""

    code: str


def with_code(sign: str, code: str | None) -> str:
    if code is None or meanings(sign) == {code}:
        return sign
    shared = SharedSign(sign)
    shared.code = code
    return shared


def exact_sign(sign: str) -> str:
    """The code of a shared sign, if that is known. Otherwise the sign."""
    return sign.code if isinstance(sign, SharedSign) else sign


def currency_beside(digits: str, text: str) -> str | None:
    """The currency in `text` that stands before or after what the pattern `digits` matches."""
    signs = (part.strip(" \xa0\u202f()-") for part in re.split(digits, text))
    return next(filter(CURRENCY.fullmatch, signs), None)


def meanings(sign: str) -> set[str]:
    """The currencies that a sign or a code may stand for."""
    folded = exact_sign(sign).upper()
    codes = {code for code, signs in _SIGNS.items() if folded in map(str.upper, signs)}
    return codes or {folded}


def smallest_unit(sign: str, amounts: Iterable[Fraction] = ()) -> Fraction:
    """That of the likeliest currency with this sign in which the `amounts` can be paid.

    So ¥ is the yen, unless an amount has decimals that only the yuan has.
    """
    units = _units(exact_sign(sign))
    denominators = {amount.denominator for amount in amounts}
    return next((u for u in units if all(u.denominator % d == 0 for d in denominators)), units[0])


@lru_cache(maxsize=100)
def _units(sign: str) -> tuple[Fraction, ...]:
    possible = meanings(sign)
    codes = [code for code in _SIGNS if code in possible] or possible
    return tuple(Fraction(1, 10 ** _DECIMALS.get(code, 2)) for code in codes)


def may_agree(sign: str, other: str) -> bool:
    return not meanings(sign).isdisjoint(meanings(other))
