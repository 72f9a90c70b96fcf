import pytest

from autarkic_gambit import AutarkicWarning
from autarkic_gambit.errors import warn, with_flags
from autarkic_gambit.files.sources import column_flag


@pytest.mark.parametrize(
    ("message", "in_python"),
    [
        ("most agents' costs, so a finer --tick may", "most agents' costs, so a finer `tick` may"),
        ("'--cap' is odd; pass --decimal comma", "'--cap' is odd; pass decimal=\"comma\""),
        (f"pass {column_flag('cost', 'Est. cost')}", "pass columns={'cost': 'Est. cost'}"),
        ("pass " + column_flag("cost", "Jo's"), "pass columns={'cost': \"Jo's\"}"),
        ("pass --column cost=Est", "pass columns={'cost': 'Est'}"),
        ("see `autarkic advise`", "see `advise()`"),
    ],
)
def test_a_warning_names_the_keyword_in_python_and_the_flag_in_a_command(message, in_python):
    with pytest.warns(AutarkicWarning) as caught:
        warn(message)
    (warning,) = (each.message for each in caught)
    assert (str(warning), with_flags(warning)) == (in_python, message)
