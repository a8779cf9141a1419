"""OpenQuake jobs for sites, from the eastern half of the USGS's 2008 national hazard model.

    from oq_ena_gsims import usgs_2008

    usgs_2008.write_job("nshm-cous-2008", "memphis", lon=-90.05, lat=35.15)
    usgs_2008.run_jobs(usgs_2008.write_jobs("nshm-cous-2008", "dams", sites="dams.csv"))

`model_files` reads the USGS's files, `rings` gathers their background seismicity about the site,
`source_xml` writes the sources, and `job` writes the rest. It is no general converter: it takes
that one model, and refuses whatever that model does not use.
"""

from ..engine.installed import loading

with loading(__name__):
    from .job import write_job
    from .many_jobs import write_jobs
    from .running import run_jobs

__all__ = ["run_jobs", "write_job", "write_jobs"]
