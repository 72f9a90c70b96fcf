from pathlib import Path

import pytest

import autarkic_gambit
from autarkic_gambit.cli.main import main


def test_the_command_and_the_citation_give_the_packages_version(capsys):
    version = autarkic_gambit.__version__
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"autarkic {version}\n"
    citation = Path(__file__).parents[2] / "CITATION.cff"
    assert f"version: {version}" in citation.read_text().splitlines()
