"""The hazard of a finished job, from its datastore `calc_N.hdf5`, as pandas tables."""

from ..engine.datastores import datastore_path, hazard_curves, uniform_hazard

__all__ = ["datastore_path", "hazard_curves", "uniform_hazard"]
