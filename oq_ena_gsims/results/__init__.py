"""The hazard of a finished job, from its datastore `calc_N.hdf5`, as pandas tables.

Each function takes a job as :func:`open_job` does, and where it can `return_periods`, `sites` and
`imts`: one or several of each. A table with `imt` has `period` too, in seconds.
"""

from ..engine.installed import loading

with loading(__name__):
    from .branch_sensitivity import sensitivity
    from .by_source import source_curves, source_shares, source_summary
    from .comparison import compare
    from .contributions import exceedance_rates
    from .curves import design_motions, hazard_curves, uniform_hazard
    from .datastore import FinishedJob, datastore_path, open_job
    from .datastore.refusals import NoShares
    from .design.conditional import conditional_spectrum
    from .design.earthquakes import high_low_frequency_earthquakes
    from .design.performance_based import performance_based_spectrum
    from .design.risk_targeted import risk_targeted_spectrum
    from .disaggregate import controlling_earthquakes, disaggregation
    from .fractile_curves import fractiles
    from .notes import HazardNote
    from .range_shares import outside_ranges

__all__ = [
    "FinishedJob",
    "HazardNote",
    "NoShares",
    "compare",
    "conditional_spectrum",
    "controlling_earthquakes",
    "datastore_path",
    "design_motions",
    "disaggregation",
    "exceedance_rates",
    "fractiles",
    "hazard_curves",
    "high_low_frequency_earthquakes",
    "open_job",
    "outside_ranges",
    "performance_based_spectrum",
    "risk_targeted_spectrum",
    "sensitivity",
    "source_curves",
    "source_shares",
    "source_summary",
    "uniform_hazard",
]
