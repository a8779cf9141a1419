"""Try the steps of the installed engine that are known to fail in some installations."""

import numpy as np
import pandas as pd
from openquake.commonlib import calc


def sites_that_pandas_stops() -> int | None:
    """From how many sites the engine cannot store ground-motion fields. None if it always can.

    From that size it indexes them by event, with compiled code that refuses the read-only arrays
    of pandas 3.
    """
    try:
        calc.build_slice_by_event(pd.DataFrame({"eid": np.zeros(1, np.uint32)}).eid.to_numpy())
    except TypeError:
        return calc.SLICE_BY_EVENT_NSITES
    return None
