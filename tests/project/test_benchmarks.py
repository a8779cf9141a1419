"""The benchmark's own check, which must pass before it times anything. Nothing here is timed."""

import pandas as pd
import pytest

from benchmarks import pairs

pytestmark = pytest.mark.filterwarnings("ignore:.*not independently verified")


def test_every_relation_agrees_with_its_partner():
    pairs.check_pairs()


def test_a_disagreement_stops_it(monkeypatch):
    wrong = pairs.PAIRS[0]._replace(options={})
    monkeypatch.setattr(pairs, "PAIRS", (wrong, *pairs.PAIRS[1:]))
    with pytest.raises(SystemExit, match="from ToroEtAl2002"):
        pairs.check_pairs()


def test_a_failed_table_stops_it(monkeypatch):
    # The tables themselves are run in tests/cli.
    failed = pd.DataFrame({"passed": [False], "values": [1], "largest": [5.0]})
    monkeypatch.setattr(pairs.report, "verify", lambda: failed)
    with pytest.raises(SystemExit, match="FAILED"):
        pairs.check()
