"""The engine's error in a rehearsal, put in the user's terms and laid at a branch or a file."""

import re
import sys
from pathlib import Path

from ...engine import trial_ruptures
from ...findings import Finding
from ...findings.branch_notes import listed
from ...findings.study import GsimBranch
from ..job import Job
from .outcome import Outcome

#: A pattern for the error with its traceback, the cause, and the remedy.
CAUSES = (
    (
        r"(?s)avg_(poe_)?gmpe\.py.*KeyError: 'weight'",
        "This engine cannot store and read back an average of models, ours or its own.",
        "Write the models as branches of the set.",
    ),
    (
        r"(?s)multi\.py.*could not broadcast",
        "This engine's MultiGMPE fails with more than one measure, with any models.",
        "Run a job for each measure, or give the branches weights by measure.",
    ),
    (
        r"(?:recarray has no attribute|no field of name) (\w+)",
        r"The branch reads \1 and does not ask the engine for it.",
        r"Use ModifiableGMPE for the same change, or wrap a model that itself reads \1.",
    ),
    (
        r"(?s)site_amplification\.py.*zero-size array",
        "The engine cannot amplify a curve that is 0 at every level, as is that of a branch with a "
        "weight of 0 for a measure, or of a site that no source reaches.",
        "Remove that branch or site, or lower the first level.",
    ),
    (
        r"DEFINED_FOR_REFERENCE_VELOCITY=([\d.]+) < ([\d.]+)",
        r"The model is for \1 m/s, softer than the \2 m/s that the factors start from.",
        "Use factors and a model for the same rock. If they are as good as the same, set "
        "vs30_tolerance = -1.",
    ),
    (
        r"DEFINED_FOR_REFERENCE_VELOCITY is missing",
        "Amplification needs a model that declares its rock, and this one does not.",
        "See that it is computed on the factors' rock, and set vs30_tolerance = -1.",
    ),
    (
        r"different from vs30_ref=(\d+)",
        r"With amplification, the sites' vs30 must be the rock's, \1 m/s.",
        "Give the sites that vs30, or raise vs30_tolerance.",
    ),
    (
        r"InterIntraStdDevs",
        "The job needs between- and within-event sigmas, and the model has only a total.",
        "Wrap it in ModifiableGMPE with add_between_within_stds.",
    ),
    (
        r"is missing the TRT '(.*)'",
        r"The sources have the tectonic region \1, and the tree has no set for it.",
        "Add a set, or spell the region alike in both.",
    ),
    (
        r"must contain a single branchset",
        "A scenario takes one branch set.",
        "Remove the others from the tree.",
    ),
    (
        r"No ruptures were generated",
        "The catalogues are too short to hold one earthquake.",
        "Raise ses_per_logic_tree_path or investigation_time.",
    ),
    (
        r"zero hazard",
        "The hazard never reaches the probabilities to be disaggregated.",
        "Lower poes_disagg or the first level, and check the sites.",
    ),
)
#: The input that a part of the engine works on, by a pattern for the traceback.
INPUTS = {
    r"site_amplification\.py|check_amplification": "amplification",
    r"get_station_data|conditioned_gmfs\.py": "station_data",
    r"taxonomy_mapping": "taxonomy_mapping",
    r"risklib.asset\.py|read_exposure|_read_risk2": "exposure",
    r"gsim_lt\.py|single branchset": "gsim_logic_tree",
    r"get_site_model|in assoc\n": "site_model",
    r"logictree\.py|source_reader\.py": "source_model_logic_tree",
}


def finding(job: Job, outcome: Outcome) -> Finding:
    said = " ".join(outcome.failure.split())
    said = said if len(said) < 400 else f"{said[:400]}…"
    cause, remedy = "", "Correct that, and check again."
    for pattern, *words in CAUSES:
        if found := re.search(pattern, outcome.trace):
            cause, remedy = (found.expand(text) for text in words)
            break
    blamed = _branches(job, outcome)
    where = f" in {listed(branch.layer.label for branch in blamed)}" if blamed else ""
    problem = f"The job stops{where}. {cause}{' ' * bool(cause)}The engine says: {said}"
    return Finding(
        "engine-stops", "error", blamed[0].place if blamed else _file(job, outcome), problem, remedy
    )


def _branches(job: Job, outcome: Outcome) -> list[GsimBranch]:
    """Those that fail in the same way on trial, or else that the error or its traceback names."""
    sites = job.sites.extremes()

    def fails_alike(branch: GsimBranch) -> bool:
        error = trial_ruptures.failure(branch.gsim, job.imts, sites)
        # The numbers of rows differ.
        text, failure = (re.sub(r"\d+", "", str(each)) for each in (error, outcome.failure))
        return error is not None and bool(text) and text in failure

    def is_named(branch: GsimBranch) -> bool:
        names = "|".join(type(layer.gsim).__name__ for layer in branch.layer.walk())
        return bool(re.search(rf"\b({names})\b", outcome.failure))

    def is_in_trace(branch: GsimBranch) -> bool:
        files = (sys.modules[type(layer.gsim).__module__].__file__ for layer in branch.layer.walk())
        return any(f'"{file}"' in outcome.trace for file in files)

    def has_no_weight(branch: GsimBranch) -> bool:
        return "zero-size" in outcome.failure and 0 in map(branch.weights.get, job.imts)

    branches = [branch for each in job.all_sets for branch in each.branches]
    for test in (fails_alike, is_named, is_in_trace, has_no_weight):
        if blamed := list(filter(test, branches)):
            return blamed
    return []


def _file(job: Job, outcome: Outcome) -> str:
    """The input or setting that the error names, or else that the engine was working on."""
    inputs = {
        key: list(value.values() if isinstance(value, dict) else value)
        if isinstance(value, dict | list)
        else [value]
        for key, value in job.params["inputs"].items()
        if key != "job_ini"
    }
    files = [file for each in inputs.values() for file in each if isinstance(file, str)]
    for file in files + sorted({source.file for source in job.sources} - {""}):
        if Path(file).name in outcome.failure:
            return job.shown(file)
    for key in sorted(job.given, key=len, reverse=True):
        if "_" in key and re.search(rf"\b{re.escape(key)}\b", outcome.failure):
            return job.place(key)
    for pattern, key in INPUTS.items():
        if key in inputs and re.search(pattern, outcome.trace):
            return job.shown(inputs[key][0])
    return str(job.path)
