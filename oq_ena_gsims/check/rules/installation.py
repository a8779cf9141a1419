"""Rules for jobs that are sound, and that this engine or its packages get wrong."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ...engine.start import engine_version, release_of
from ...findings import Finding, Input, declare, rule
from ...words import listed
from ..job import Job, engine_probes

Findings = Iterator[Finding]

#: How many sources or paths a message names.
NAMED = 3

PANDAS_VERSION = declare(
    "pandas-version",
    "The installation",
    error="pandas 3 is installed, and the job computes ground-motion fields at 1,000 sites or "
    "more. The engine would stop",
    needs=Input.JOB_FILE,
)
SOURCE_LOST = declare(
    "source-lost",
    "The installation",
    error="[engine 3.26.2](installing.md#sources-that-engine-3262-miscounts) drops a source from "
    "some paths of the source logic tree, so the hazard is too low",
    needs=Input.JOB_FILE,
    reader="The engine left a source out of some branches of the source model, so the hazard is "
    "too low.",
)
SOURCE_REPEATED = declare(
    "source-repeated",
    "The installation",
    error="it counts a source more than once on some paths, so the hazard is too high",
    needs=Input.JOB_FILE,
    reader="The engine counted a source twice on some branches of the source model, so the hazard "
    "is too high.",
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


@rule(SOURCE_LOST, SOURCE_REPEATED)
def miscounted_sources(job: Job) -> Findings:
    tree = job.settings.inputs.get("source_model_logic_tree")
    if release_of(engine_version()) < (3, 26) or not (tree and job.sources):
        return
    # Only these can bring it about, and the probe reads every source again.
    is_shared = len({source.id for source in job.sources}) < len(job.sources)
    if not (is_shared or b"applyToBranches" in Path(tree).read_bytes()):
        return
    found = list(engine_probes.miscounted_sources(job.settings))
    engine, other = f"Engine {engine_version()}", "run the job on engine 3.25 or earlier"
    if lost := [each for each in found if each.lost]:
        files = listed(Path(file).name for file in lost[0].files)
        problem = (
            f"{engine} loses the source {lost[0].id}, which is the same in {files}, on "
            f"{_paths(lost[0].lost)} of the source logic tree. The hazard is too low, and the "
            "engine gives no warning. Other sources that those files share are lost too."
        )
        remedy = f"Give each shared source a different ID in each source model, or {other}."
        yield SOURCE_LOST(job.shown(tree), problem, remedy)
    if repeated := [each for each in found if each.repeated]:
        problem = (
            f"{engine} counts the source {repeated[0].id} more than once on "
            f"{_paths(repeated[0].repeated)} of the source logic tree, which changes it on some "
            "paths and not on others. The hazard is too high, and the engine gives no warning."
        )
        remedy = f"List first the branches that applyToBranches names, or {other}."
        yield SOURCE_REPEATED(job.shown(tree), problem, remedy)


def _paths(paths: list[str]) -> str:
    more = [f"{len(paths) - NAMED} more"] * (len(paths) > NAMED)
    return f"the path{'s' * (len(paths) > 1)} {listed([*paths[:NAMED], *more])}"
