import pytest

from autarkic_gambit import AutarkicError, list_plugins
from tests.hooks.markets import ONES, terms_of, write_plugin

GUARDED = """
    {future}
    import typing
    from typing import TYPE_CHECKING
    if {flag}:
        import only_for_type_checkers
        import collections.abc as shapes
        from fractions import Fraction as Amount
        from typing import Literal
        from autarkic_gambit import PublicMarket
        Side = Literal["left", "right"]

    def wish(
        market: "PublicMarket",
        codes: "shapes.Sequence[str]",
        shares: list["Amount"],
        side: "Side",
        odd: "only_for_type_checkers.Thing" = None,
    ) -> "shapes.Callable":
        found = codes, list(map(str, shares)), side
        return lambda effort, bids: found == (["007"], ["1/10"], "left")
"""
REQUEST = "wish:codes=007,shares=0.1,side=left"


@pytest.mark.parametrize("flag", ["TYPE_CHECKING", "typing.TYPE_CHECKING"])
@pytest.mark.parametrize("future", ["", "from __future__ import annotations"])
def test_annotations_may_exist_only_for_a_type_checker(tmp_path, future, flag):
    code = GUARDED.format(future=future, flag=flag)
    path = write_plugin(tmp_path, code, predicates="{'wish': wish}")
    (predicate,) = terms_of(REQUEST, plugins=[path]).required
    assert predicate.holds(ONES, ONES, 0)
    (entry,) = (entry for entry in list_plugins(path).entries if entry.name == "wish")
    assert [parameter.type for parameter in entry.parameters] == [
        "list",
        "list",
        "left|right",
        "any",
    ]
    assert entry.forms == ("plain",)
    with pytest.raises(AutarkicError, match=r"cannot read the annotation .* of 'odd'"):
        terms_of(REQUEST + ",odd=1", plugins=[path])
