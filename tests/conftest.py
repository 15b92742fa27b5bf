import gc
import signal

import pytest
from commands import cli  # noqa: F401 (a fixture)
from hypothesis import HealthCheck, Phase, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    phases=[phase for phase in Phase if phase is not Phase.explain],  # which is slow
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# The tests keep hundreds of modules, which each full collection would walk.
gc.set_threshold(50_000, 20, 100)

# A job started in the background ignores Ctrl-C, and so would the commands that we test.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def general_search(monkeypatch):
    """Small classes get the search of larger ones, and not productions of their own."""
    monkeypatch.setattr("specc.plan.search.small.productions.MOST_PRODUCTIONS", 0)
