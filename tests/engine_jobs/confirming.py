"""Confirm a finding of `not-converged` by the engine's own runs of the whole job."""

import re

import numpy as np

from oq_ena_gsims.engine.hazard_curves import motions
from oq_ena_gsims.results import open_job

CLAIM = re.compile(
    r"\b(?P<imt>[A-Z]\S*?)(?: at site (?P<site>\d+))?, "
    r"for a probability of (?P<poe>\S+) in \S+ yr, is "
    r"(?P<before>[\d.e-]+) g, and (?P<after>[\d.e-]+) g with (?P<change>.*?)\.(?: |$)"
)
LEVELS = np.geomspace(1e-4, 20, 90)
#: The finding's sources are thinned, its figures rounded, and its levels fewer than these.
TOLERANCE = 0.03


def claim(findings):
    """The first that a change of the job's settings can confirm, and that change."""
    for each in findings:
        found = CLAIM.search(each["problem"]) if each["code"] == "not-converged" else None
        is_alone = not re.search("with (?!the levels mended)[^.]* mended", each["problem"])
        if found and is_alone and "discretization=" not in each["remedy"]:
            text = re.sub(
                r"areas' points (\S+) km apart", r"area_source_discretization = \1", found["change"]
            )
            if " = " not in text:  # all the settings together, or one in a source's file
                continue
            changes = dict(part.split(" = ") for part in re.split(r" and (?=\w+ = )", text))
            return found, changes, "mended" in each["problem"]
    return None


def confirmed(findings, given, run):
    """Nothing if it cannot be tried. `run` gives the datastore for some settings, or None."""
    if given["calculation_mode"] != "classical" or not (made := claim(findings)):
        return {}
    found, changes, has_finer_levels = made
    common = {"mean": "true"}
    has_one_level = re.search(r"\[[^,]*\]", given.get("intensity_measure_types_and_levels", ""))
    if has_finer_levels or has_one_level or not given.get("poes"):
        imts = re.findall(r"""["']([^"']+)["']\s*:""", given["intensity_measure_types_and_levels"])
        common["intensity_measure_types_and_levels"] = str(dict.fromkeys(imts, LEVELS.tolist()))
    whole = []
    for settings in (common, common | changes):
        if not (path := run(settings)):
            return {}
        whole.append(_motion(path, found))
    said = [float(found["before"]), float(found["after"])]
    is_right = np.allclose(said, whole, rtol=TOLERANCE, atol=0)
    return {"confirmed": bool(is_right), "confirmation": f"{changes}: {said} for {whole}"}


def _motion(path, found):
    with open_job(path) as job:
        m = job.imts.index(found["imt"])
        curve = job.read("hcurves-stats", [int(found["site"] or 0)])[0, 0, m]
        return float(motions(curve, job.levels[m], np.array([float(found["poe"])]))[0][0])
