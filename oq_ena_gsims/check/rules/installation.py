"""Rules for jobs that are sound, and that this engine or its packages get wrong."""

from collections.abc import Iterator

import pandas as pd

from ...findings import Finding, Input, declare, rule
from ..job import Job, engine_probes

Findings = Iterator[Finding]

PANDAS_VERSION = declare(
    "pandas-version",
    "The installation",
    error="pandas 3 is installed, and the job computes ground-motion fields at 1,000 sites or "
    "more. The engine would stop",
    needs=Input.JOB_FILE,
)


@rule(PANDAS_VERSION)
def pandas_version(job: Job) -> Findings:
    """The trial run has too few sites to meet this."""
    computes = job.sources and job.draws_motions and job.settings.ground_motion_fields
    if computes and (limit := engine_probes.sites_that_pandas_stops()) and len(job.sites) >= limit:
        problem = (
            f"Under pandas {pd.__version__}, which is installed here, the engine stops as it "
            f"stores ground-motion fields for {limit:,} sites or more. The job has "
            f"{len(job.sites):,}."
        )
        remedy = 'Install "pandas<3" in the environment that runs the job.'
        yield PANDAS_VERSION(str(job.path), problem, remedy, engine_says="readonly array")
