"""The warnings that the engine logs as it reads the whole job, and in the trial run.

Those that are known to say nothing of the result are left out, so a new one is shown.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from ...findings import Finding, Input, declare, rule
from ..job import Job
from .unused_settings import TOPIC

#: Progress, the use of the machine, and advice on speed or on an old way of writing something.
_OF_NO_EFFECT = (
    r"^Sent \d|RateMap|global pmap|^This is a .*calculation with|slow task|number of contexts",
    r"^Using .*workers|Disabled distribution|num_cores|NUMBA_|[Mm]emory|GB|^Stored |running ",
    r"^Importing |^Performing \S+ aggreg|^There are \d+ multiFault|is at version|^Empty ",
    r"^There are many |really big|^For large exposures|^You should set|not using the pointsource",
    r"GMFs are not filtered|still experimental|Please upgrade|obsolete|deprecated|single IMT",
    r"^Found different sources with same ID|^Found minIML=0|^avg_losses with site_id",
    r"^Using equivalent distance|^Missing <occupancyPeriods>|^Due to rounding errors|^CPLE_",
)
#: What one of our rules says, with its size.
_SAID_BETTER = (
    r"closest vs30 site|parameter .*unknown|unknown parameter|^tectonic region .* not in",
    r"^No sources for some TRTs|^There is no rupture_model|^IMT-dependent weights|^No sites\?",
    r"cannot be inverted|zero-curves|ps_grid_spacing is ignored",
)
#: What may be true only of the trial run, which has few sites, events and assets.
_OF_A_SAMPLE = (
    r"^No rates were|^No .* contributions for site|hazard is too small|^eff_time=|big variation",
    r"^Relative difference with|^Conditional Spectrum vs|^No sites were affected|no stations",
)
LEFT_OUT = re.compile("|".join(_OF_NO_EFFECT + _SAID_BETTER + _OF_A_SAMPLE))

ENGINE_WARNING = declare(
    "engine-warning",
    TOPIC,
    warning="the engine logs a warning that may bear on the result",
    needs=Input.JOB_FILE,
)


@rule(ENGINE_WARNING, after_trial=True)
def engine_warnings(job: Job) -> Iterator[Finding]:
    # By what is left without numbers and folders. The trial run repeats some, on copies of files.
    alike: dict[str, dict[str, None]] = defaultdict(dict)
    for line in job.logged:
        text = re.sub(r"(?<!\S)/\S*/", "", " ".join(line.split()))
        if not LEFT_OUT.search(text):
            alike[re.sub(r"-?\d[\d.,e]*", "", text)][text] = None
    for first, *others in alike.values():
        more = f", and {len(others):,} more of that kind" * bool(others)
        problem = f'The engine warns "{first[:300].rstrip(".")}"{more}.'
        yield ENGINE_WARNING(job.name, problem, "See that the job means what the engine does here.")
