"""What `oq-ena check` prints, unasked and on request."""

import importlib
import json

from ..support import oq_ena

ON_SOIL = ['[ENA_Campbell2003]\nsite = "vs30"']


def test_information_is_counted_and_printed_on_request(job):
    path = job(ON_SOIL, reference_vs30_value=400)
    count, last = oq_ena("check", path, "--quick").splitlines()
    every = json.loads(oq_ena("check", path, "--quick", "--format", "json"))["findings"]
    assert {each["code"] for each in every} == {"our-method", "set-assumptions"}
    assert count.startswith(f"{len(every)} ") and "0 error(s), 0 warning(s)" in last
    printed = oq_ena("check", path, "--quick", "--information")
    assert all(f"information [{each['code']}]" in printed for each in every)


def test_a_warning_is_printed_at_its_line(job):
    path = job(["ENA_Campbell2003"], reference_vs30_value=350)
    assert "tree.xml:3: warning [vs30-ignored]" in oq_ena("check", path, "--quick")


def test_a_slow_check_says_what_it_is_doing(job, monkeypatch):
    monkeypatch.setattr(importlib.import_module("oq_ena_gsims.cli.check"), "PATIENCE", -1)
    assert "s: reading the job" in oq_ena("check", job(ON_SOIL), "--quick")
