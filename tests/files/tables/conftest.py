import pytest

from autarkic_gambit.files.markets import read_market
from tests.files.saving import saved


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: read_market(saved(tmp_path, content), **options)
