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
    place = ini.place_of(job_ini, "sites")
    if len(files) == 1:
        place = ini.shown(job_ini, str(files[0]))
    words = "Two sites are at the same place, to five decimals of a degree."
    if point := re.search(r"\((-?[\d.]+), (-?[\d.]+)\)", failure.said):
        for file in files:
            lons, lats = (dict(input_files.cells_of(file, float(x))) for x in point.groups())
            if len(lines := sorted(lons.keys() & lats.keys())) > 1:
                place = f"{ini.shown(job_ini, str(file))}:{lines[1]}"
                words += f" The other is on line {lines[0]}."
                break
    remedy = "Remove one. To keep both, as for two values of Vs30, move one by 0.001 degrees."
    return Cause(place, words, remedy)
