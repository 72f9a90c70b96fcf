import pytest

from autarkic_gambit import generate, read_market


@pytest.mark.parametrize("family", ["creators", "data-sources"])
def test_standard_output_holds_the_market(autarkic, tmp_path, family):
    path = tmp_path / "market.txt"
    path.write_text(autarkic("generate", family, "--size", 7, "--seed", 3).out)
    assert read_market(path) == generate(family, size=7, seed=3)


def test_a_file_holds_the_market(autarkic, tmp_path):
    finished = autarkic("generate", "harmonic", "-o", tmp_path / "market.csv")
    assert (finished.status, finished.out) == (0, "")
    assert read_market(tmp_path / "market.csv") == generate("harmonic")


def test_a_table_cannot_hold_coverage(autarkic, tmp_path):
    finished = autarkic("generate", "data-sources", "-o", tmp_path / "market.csv")
    assert finished.status == 2
    assert "use .toml" in finished.err
    assert not list(tmp_path.iterdir())
