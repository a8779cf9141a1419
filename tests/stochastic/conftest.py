import pytest

from oq_ena_gsims.stochastic import simulate_record
from oq_ena_gsims.stochastic.finite_fault import design, workers


@pytest.fixture(autouse=True, scope="module")
def without_workers():
    """Once this process opens one of the engine's sockets, `run_quickly`'s forks hang."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "results", lambda task, every: (task(*each) for each in every))
        yield


@pytest.fixture
def simulated(monkeypatch):
    """The scenarios that this process simulates."""
    calls = []

    def spy(model, **scenario):
        calls.append(scenario)
        return simulate_record(model, **scenario)

    monkeypatch.setattr(design, "simulate_record", spy)
    return calls
