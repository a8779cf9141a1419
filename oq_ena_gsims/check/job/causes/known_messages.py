"""Errors of the engine whose cause we know, and can put in plainer words."""

import re

from .failure import Failure

#: A pattern for the error with its traceback, the cause, and the remedy.
CAUSES = (
    (
        r"(?s)avg_(poe_)?gmpe\.py.*KeyError: 'weight'",
        "This engine cannot store and read back an average of models, ours or its own.",
        "Write the models as branches of the set.",
    ),
    (
        r"(?s)multi\.py.*could not broadcast",
        "This engine's MultiGMPE fails with more than one intensity measure, with any models.",
        "Run a job for each intensity measure, or give the branches weights by intensity measure.",
    ),
    (
        r"(?:recarray has no attribute|no field of name) (\w+)",
        r"The branch reads \1 and does not ask the engine for it.",
        r"Use ModifiableGMPE for the same change, or wrap a model that itself reads \1.",
    ),
    (
        r"(?s)site_amplification\.py.*zero-size array",
        "The engine cannot amplify a curve that is 0 at every level, as is that of a branch with a "
        "weight of 0 for an intensity measure, or of a site that no source reaches.",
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
    (
        r"infer the geometry only if",
        "The job gives its sites in no way, or in more than one.",
        "Give one of sites, site_model_file, exposure_file, or region with region_grid_spacing.",
    ),
    (
        r"nothing closer than (\S+) km",
        r"A site has no point of the site model within \1 km.",
        "Add a point to the site model near that site, or check the coordinates of both.",
    ),
    (
        r"missing dtype for field '(.*)'",
        r"The engine knows no column \1.",
        "Remove it, or use the engine's name for it, such as lon, lat or vs30 in lower case.",
    ),
    (
        r"readonly array|destination is read-only|ndarray' object has no attribute 'iterrows'",
        "This step of the engine does not work with pandas 3 or later.",
        'Install "pandas<3" in the environment that runs the job.',
    ),
)


def in_plain_words(failure: Failure) -> tuple[str, str] | None:
    """The cause and the remedy, if the failure is one of those above."""
    for pattern, cause, remedy in CAUSES:
        if found := re.search(pattern, failure.trace):
            return found.expand(cause), found.expand(remedy)
    return None
