"""Read the hazard from a finished job's datastore, `calc_N.hdf5`, as pandas tables."""

from os import PathLike
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from openquake.commonlib import datastore


def hazard_curves(path: str | PathLike[str]) -> pd.DataFrame:
    """A row for each site, statistic, measure and level.

    The columns are `site`, `lon`, `lat`, `statistic` (such as `mean` or `quantile-0.16`), `imt`,
    `level`, `poe` (the probability of exceedance) and `years` (the time that it is for).
    """
    with _open(path) as store:
        table = _statistics(store, "hcurves-stats", "poe")
        imtls = store["oqparam"].imtls
        levels = [imtls[imt][i] for imt, i in zip(table["imt"], table.pop("index"), strict=True)]
    return table.assign(level=levels)


def uniform_hazard(path: str | PathLike[str]) -> pd.DataFrame:
    """The motion at each of the job's `poes`, with the same columns as `hazard_curves`."""
    with _open(path) as store:
        table = _statistics(store, "hmaps-stats", "level")
        poes = np.array(store["oqparam"].poes)[table.pop("index")]
    return table.assign(poe=poes)


def datastore_path(job: str) -> Path:
    """The datastore for a job's number, in the engine's data folder, or the path that is given."""
    return Path(datastore.get_datadir(), f"calc_{job}.hdf5") if job.isdigit() else Path(job)


def _open(path: str | PathLike[str]) -> datastore.DataStore:
    if not Path(path).is_file():
        raise ValueError(f"there is no file {path}")
    if h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            is_datastore = "oqparam" in file
        if is_datastore:
            return datastore.DataStore(str(Path(path).absolute()), mode="r")
    raise ValueError(f"{path} is not one of the engine's datastores, such as calc_1.hdf5")


def _statistics(store: datastore.DataStore, dataset: str, value: str) -> pd.DataFrame:
    """A dataset of shape (sites, statistics, measures, anything) as a long table."""
    if dataset not in store:
        raise ValueError(f"{store.filename} has no {dataset}: the job did not compute them")
    job, sites, array = store["oqparam"], store["sitecol"], store[dataset][:]
    site, statistic, imt, index = np.indices(array.shape).reshape(4, -1)
    return pd.DataFrame(
        {
            "site": sites.sids[site],
            "lon": sites.lons[site],
            "lat": sites.lats[site],
            "statistic": np.array(list(job.hazard_stats()))[statistic],
            "imt": np.array(list(job.imtls))[imt],
            "years": job.investigation_time,
            "index": index,
            value: array.ravel().astype(float),
        }
    )
