"""Tables for the engine's `GMPETable` whose values are known at sight."""

from pathlib import Path

import h5py
import numpy as np
import pytest

from ..support import RELEASE

averages_tables = pytest.mark.skipif(
    RELEASE < (3, 25),
    reason="this engine's AvgGMPE cannot hold a table",
)


def flat_table(path, median, sigma=0.5, **attributes):
    """One median for M 5 to 7 at an rhypo of 5 to 100 km, for PGA and 0.1 to 2 s."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path, "w") as file:
        file.attrs.update(attributes)
        file["Mw"] = [5.0, 7.0]
        file["Distances"] = [[[5.0, 5.0]], [[100.0, 100.0]]]
        file["Distances"].attrs["metric"] = "rhypo"
        for group, value in (("IMLs", median), ("Total", sigma)):
            file[f"{group}/T"] = [0.1, 2.0]
            file[f"{group}/PGA"] = np.full((2, 1, 2), float(value))
            file[f"{group}/SA"] = np.full((2, 2, 2), float(value))
    return Path(path)
