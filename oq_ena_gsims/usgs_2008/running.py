"""Run the jobs that have not been run."""

import os
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from ..engine.latest_run import job_files, latest_run

PathLike = str | os.PathLike[str]


def run_jobs(
    jobs: PathLike | Iterable[PathLike], *, progress: Callable[[str], None] | None = None
) -> list[Path]:
    """Run written jobs with the engine, one on each core, and skip those that are done.

    A job is done if it has a finished run, and its files have not changed since. Each run is an
    ordinary job in the engine's database. If some fail, the others still run, and then a
    `ValueError` names each failure.

    On Windows and macOS, a script must call this under `if __name__ == "__main__":`.

    :param jobs: one or several of: a job.ini, its folder, or a folder of jobs
    :param progress: a function that is given a line of text as each job ends, such as `print`
    :returns: each job's datastore, in the order of the jobs

    For example::

        run_jobs(write_jobs("nshm-cous-2008", "dams", sites="dams.csv"), progress=print)
    """
    from ..engine import job_pool  # with the engine's calculators, which are slow to import

    say = progress or (lambda line: None)
    job_inis = _job_inis([jobs] if isinstance(jobs, str | os.PathLike) else jobs)
    job_pool.check_database()
    done = {each: datastore for each in job_inis if (datastore := _finished(each))}
    left = [each for each in dict.fromkeys(job_inis) if each not in done]
    if done:
        say(f"Already run: {len(done)} of {len(done) + len(left)}.")
    if left:
        say(f"Running {len(left)} job{'s' * (len(left) > 1)}.")
    failures = []
    with closing(job_pool.run_each(left)) as endings:
        for count, (job_ini, datastore, error) in enumerate(endings, start=1):
            if datastore:
                done[job_ini] = datastore
            else:
                failures.append(f"{job_ini}: {error}")
            outcome = f"finished, as {datastore.name}" if datastore else "failed"
            say(f"[{count}/{len(left)}] {job_ini.parent} {outcome}")
    if failures:
        start = f"{len(failures)} of {len(done) + len(failures)} jobs failed."
        rest = " The others have finished, and will not be run again." * bool(done)
        raise ValueError("\n  ".join([start + rest, *sorted(failures)]))
    return [done[each] for each in job_inis]


def _job_inis(jobs: Iterable[PathLike]) -> list[Path]:
    found = []
    for path in map(Path, jobs):
        if not (own := [path] if path.is_file() else job_files(path)):
            raise ValueError(f"{path} is no job.ini, nor a folder with a job in it")
        found += own
    return found


def _finished(job_ini: Path) -> Path | None:
    run = latest_run(job_ini)
    # With a parent, as from `oq engine --run a.ini b.ini`, it has the hazard of another site.
    return run.datastore if run and not run.has_parent and not run.changed_files() else None
