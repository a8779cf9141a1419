"""Two sites at one place, which the engine refuses in many different words."""

import re
from collections.abc import Mapping
from pathlib import Path

from .. import ini
from . import input_files
from .cause import Cause
from .failure import Failure

SAME_PLACE = r"duplicated? sites|overlapping site"


def find(
    failure: Failure, job_ini: Path, given: Mapping[str, str], inputs: Mapping[str, list[Path]]
) -> Cause | None:
    if not re.search(SAME_PLACE, failure.message):
        return None
    files = input_files.being_read(failure, inputs)
    if not files and "sites" not in given:
        files = [x for kind in ("site_model", "sites", "exposure") for x in inputs.get(kind, ())]
    place = ini.shown(job_ini, str(files[0])) if files else ini.place_of(job_ini, "sites")
    words = "Two sites are at the same place, to five decimals of a degree."
    remedy = "Remove one. To keep both, as for two values of Vs30, move one by 0.001 degrees."
    return Cause(place, words, remedy)
