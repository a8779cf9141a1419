"""The names by which the report still asks for `check.finished`."""

import numpy as np

from ..check.finished import design_rules, study  # noqa: F401
from ..findings.study import Design, Study
from ..results.datastore.realizations import LogicTree
from ..results.datastore.source_outline import source_ids  # noqa: F401


def finished_study(tree: LogicTree, rows: list[int], design_poes: np.ndarray) -> Study:
    job = tree.job
    periods = (-job.years / np.log1p(-design_poes)).tolist()
    design = Design(job.sitecol["sids"][rows].tolist(), periods, job.imts)
    return study.finished_study(tree, rows, design)
