import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit.model.text import LEFT_TO_RIGHT, displayed, keeping_order


@pytest.mark.parametrize(
    "marked",
    [
        "those of |אברהם|, |שרה לוי| and |فرع 2|.",
        "after |אברהם|=1.5; |فرع|: 2",
        "hires |אברהם|. |שרה| bids",
        "left at cost (|שרה (חיפה)|), and '|בן-דוד|'",
        "|אברהם|  1  2",
        "|קרן 1,000.5|, 2",
        "|١|, |٢|",
        "|אברהם| is missing; add --column 'cost=מחיר ליחידה' to שוק.csv",
        "`autarkic run שוק --order אב,גד` asks |אב|",
        "数学, Zoë and 3",
    ],
)
def test_each_right_to_left_name_is_marked_unless_it_is_for_copying(marked):
    assert displayed(marked.replace("|", "")) == marked.replace("|", LEFT_TO_RIGHT)


@given(st.text("אבفa1 ,.-'()="))
def test_only_marks_are_added(text):
    assert keeping_order(text).replace(LEFT_TO_RIGHT, "") == text
