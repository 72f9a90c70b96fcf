"""A setting as text, for a sweep's results and for a page's command."""

from fractions import Fraction

from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.text import joined_list


def setting_text(setting: object) -> str:
    """A setting as its flag takes it. A list is quoted as a CSV line is."""
    if isinstance(setting, list | tuple):
        return joined_list(map(setting_text, setting))
    if isinstance(setting, bool):
        return str(setting).lower()
    return exact_text(setting) if isinstance(setting, Fraction) else str(setting)
