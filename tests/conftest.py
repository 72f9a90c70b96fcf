import json
import signal
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from autarkic_gambit.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# A job started in the background ignores Ctrl-C, and so would the processes that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def autarkic(capsys, monkeypatch):
    """Run the command in this process: `autarkic("solve", path, "--json").json`."""
    monkeypatch.setenv("COLUMNS", "96")
    # On a slow machine, a line of progress would turn up among the errors.
    monkeypatch.setattr("autarkic_gambit.reports.progress_bars._SECONDS_TO_FIRST_LINE", 3600)

    def run(*words):
        status = main([str(word) for word in words])
        return Finished(status, *capsys.readouterr())

    return run
