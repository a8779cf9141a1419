"""Our verification harness, with the interface of the engine's."""

import unittest
from contextlib import suppress
from pathlib import Path

from oq_ena_gsims.verification.comparison import compare

#: In percent: the rounding of another program's values.
FIVE_FIGURES = 0.0065


class StrictGSIMTestCase(unittest.TestCase):
    """Unlike the engine's harness, this fails on a NaN and on a row that one file lacks."""

    GSIM_CLASS = None
    BASE_DATA_PATH = ""

    def check(self, *names, max_discrep_percentage, std_discrep_percentage=None, **options):
        paths = [Path(self.BASE_DATA_PATH, name) for name in names]
        values = compare(self.GSIM_CLASS(**options), paths)
        if std_discrep_percentage is None:
            std_discrep_percentage = max_discrep_percentage
        is_median = values.result_type == "MEAN"
        assert_within(values[is_median], max_discrep_percentage, may_be_empty=True)
        assert_within(values[~is_median], std_discrep_percentage, may_be_empty=True)


def assert_within(values, percent, may_be_empty=False):
    """Check the result of `compare`, or a part of it."""
    assert may_be_empty or len(values), "nothing was compared"
    failed = values[values.discrepancy > percent]
    assert failed.empty, (
        f"{len(failed)} of {len(values)} values are off by over {percent}%. The worst:\n"
        + failed.sort_values("discrepancy").tail(5).to_string()
    )


#: Ours always, and the engine's too where it can be imported: only a git checkout has it.
HARNESSES = {"ours": StrictGSIMTestCase}
with suppress(ImportError):
    from openquake.hazardlib.tests.gsim.utils import BaseGSIMTestCase

    HARNESSES["engines"] = BaseGSIMTestCase
