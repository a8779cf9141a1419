"""Apply to a finished job every rule that it has the inputs for."""

from collections.abc import Sequence

from ...findings import Finding, in_order, of_study
from ...findings.applying import load
from ...findings.study import Design
from ...results.arguments import PeriodChoice
from ...results.curves import periods_for
from ...results.datastore import FinishedJob, ImtChoice, SiteChoice
from ...results.datastore.tree import LogicTree, logic_tree
from .study import finished_study


def of_finished_job(
    job: FinishedJob,
    *,
    sites: SiteChoice = None,
    return_periods: PeriodChoice = None,
    imts: ImtChoice = None,
    quantiles: Sequence[float] | None = None,
) -> list[Finding]:
    """What is wrong or doubtful in a classical job, and what its reader must know.

    The keywords are those of a report, and decide which design motions are judged. `imts` are
    those of its shares outside the stated ranges.
    """
    load("oq_ena_gsims.check")
    rows: dict[LogicTree, list[int]] = {}
    for row in job.sites(sites).index:
        rows.setdefault(logic_tree(job, row), []).append(row)
    periods, found = periods_for(job, return_periods), list[Finding]()
    for tree, own in rows.items():
        numbers = job.sitecol["sids"][own].tolist()
        design = Design(numbers, periods, job.chosen_imts(imts), quantiles)
        found += of_study(finished_study(tree, own, design))
    return in_order(each for each in found if not each.stops)  # the engine did not stop
