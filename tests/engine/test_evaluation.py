"""Calling the engine's classes on rows of inputs."""

import inspect

from openquake.hazardlib.contexts import ContextMaker

from oq_ena_gsims.scenarios import predict


def test_a_prediction_leaves_nothing_in_the_engines_shared_monitor():
    shared = inspect.signature(ContextMaker).parameters["monitor"].default
    before = len(shared.children)
    predict("Campbell2003", "PGA", mag=6, rrup=20)
    assert len(shared.children) == before
    ContextMaker("*", [], {"imtls": {"PGA": [0]}})  # which shows that the test could fail
    assert len(shared.children) > before
