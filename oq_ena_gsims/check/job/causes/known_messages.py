"""Errors of the engine whose cause we know, and can put in plainer words."""

import re
from typing import NamedTuple

import pandas as pd

from ....engine.installed import release_of
from .failure import Failure


class Known(NamedTuple):
    #: For the error with its traceback.
    pattern: str
    words: str
    remedy: str
    #: The finding points to the first of these that the job gives.
    settings: tuple[str, ...] = ()


CAUSES = (
    Known(
        r"(?s)avg_(poe_)?gmpe\.py.*KeyError: 'weight'",
        "This engine cannot store and read back an average of ground-motion models.",
        "Write the ground-motion models as branches of the set.",
    ),
    Known(
        r'(?s)multi\.py", line(?:(?!File ").)*could not broadcast',
        "This engine's MultiGMPE fails with more than one intensity measure, with any models.",
        "Run a job for each intensity measure, or give the branches weights by intensity measure.",
    ),
    Known(
        r"(?s)[\\/]gsim[\\/].*(?:recarray has no attribute|no field of name) (\w+)",
        r"The branch reads \1 and does not ask the engine for it.",
        r"Use ModifiableGMPE for the same change, or wrap a model that itself reads \1.",
    ),
    Known(
        r"(?s)[\\/]sep[\\/].*(?:recarray has no attribute|no field of name) (\w+)",
        r"A secondary peril needs the site parameter \1, and the sites do not have it.",
        r"Give a site model with the column \1.",
        ("secondary_perils",),
    ),
    Known(
        r"(?s)site_amplification\.py.*KeyError: \(?(?:np\.bytes_\()?b'(\w+)'",
        r"A site has the ampcode \1, and the amplification factors have no row for it.",
        "Add its factors, or spell it alike in the site model and in the factors.",
    ),
    Known(
        r"(?s)in agg_dicts\n\s*self\.rmap\[grp_id\] \+=.*KeyError",
        "The engine computes groups of clustered or mutually exclusive sources together, and stops "
        "if the first of them is out of range while another is in range.",
        "Remove the groups that are beyond maximum_distance, or raise it to reach them all. For a "
        "job from oq-ena usgs-job, write it again.",
        ("maximum_distance",),
    ),
    Known(
        r"only if the levels are the same",
        "With amplification factors, every intensity measure needs the same levels.",
        "Give them all one list of levels.",
        ("intensity_measure_types_and_levels",),
    ),
    Known(
        r"Each IMT must have the same number of levels",
        "",
        "Give every intensity measure the same number of levels.",
        ("intensity_measure_types_and_levels",),
    ),
    Known(
        r"Converter' object has no attribute 'convert_(\w+)'",
        r"The file holds a \1, which is not a kind of rupture or source that the engine knows.",
        "Check that the job names the right file, and the spelling of that tag.",
    ),
    Known(
        r"(?s)site_amplification\.py.*zero-size array",
        "The engine cannot amplify a curve that is 0 at every level, as is that of a branch with a "
        "weight of 0 for an intensity measure, or of a site that no source reaches.",
        "Remove that branch or site, or lower the first level.",
    ),
    Known(
        r"DEFINED_FOR_REFERENCE_VELOCITY=([\d.]+) < ([\d.]+)",
        r"The model is for \1 m/s, softer than the \2 m/s that the factors start from.",
        "Use factors and a model for the same rock. If they are as good as the same, set "
        "vs30_tolerance = -1.",
    ),
    Known(
        r"DEFINED_FOR_REFERENCE_VELOCITY is missing",
        "Amplification needs a model that declares its rock, and this one does not.",
        "See that it is computed on the factors' rock, and set vs30_tolerance = -1.",
    ),
    Known(
        r"different from vs30_ref=(\d+)",
        r"With amplification, the sites' vs30 must be the rock's, \1 m/s.",
        "Give the sites that vs30, or raise vs30_tolerance.",
    ),
    Known(
        r"InterIntraStdDevs",
        "The job needs between- and within-event sigmas, and the model has only a total.",
        "Wrap it in ModifiableGMPE with add_between_within_stds.",
    ),
    Known(
        r"is missing the TRT '(.*)'",
        r"The sources have the tectonic region \1, and the tree has no set for it.",
        "Add a set, or spell the region alike in both.",
    ),
    Known(
        r"must contain a single branchset",
        "A scenario takes one branch set.",
        "Remove the others from the tree.",
    ),
    Known(
        r"No ruptures were generated",
        "The simulated catalogues hold no earthquake that the job keeps.",
        "Raise ses_per_logic_tree_path or investigation_time, and see that minimum_magnitude and "
        "maximum_distance leave some earthquakes in.",
        ("ses_per_logic_tree_path", "investigation_time"),
    ),
    Known(
        r"any disaggregation: zero hazard",
        "The hazard never reaches the probabilities to be disaggregated.",
        "Lower poes_disagg or the first level, and check the sites.",
        ("poes_disagg", "poes"),
    ),
    Known(
        r"infer the geometry only if",
        "The job gives no sites, or gives them in more than one way.",
        "Give one of sites, site_model_file, exposure_file, or region with region_grid_spacing.",
        ("region", "sites"),
    ),
    Known(
        r"(?s)in assoc\n.*nothing closer than (\S+) km",
        r"A site has no point of the site model within \1 km.",
        "Add a point to the site model near that site, or check the coordinates of both.",
    ),
    Known(
        r"asset\.py(?s:.*)DuplicatedID: \[(.*)\]",
        r"More than one asset has the ID \1.",
        "Give each asset an ID of its own.",
    ),
    Known(
        r"risk_id \{('.*')\} (?:are )?not in the CompositeRiskModel",
        r"The risk model has no function for \1, which the assets or the taxonomy mapping name.",
        "Add a vulnerability or fragility function with that ID, or spell it alike in both.",
        ("taxonomy_mapping_csv", "exposure_file"),
    ),
    Known(
        r"Fields \{(.*)\} present in .* were not found in .*?([^\\/]+)\n",
        r"The site models differ in their columns: \2 lacks \1.",
        "Give every site model the same columns.",
    ),
    Known(
        r"missing dtype for field '(.*)'",
        r"The engine knows no column headed '\1'.",
        "Remove it, or use the engine's name for it, such as lon, lat or vs30: in lower case, on "
        "the first line, and with no spaces or quotes around it.",
    ),
)
#: Under an earlier pandas the same words have some other cause.
UNDER_PANDAS_3 = Known(
    r"readonly array|destination is read-only|ndarray' object has no attribute 'iterrows'",
    "This step of the engine does not work with pandas 3 or later.",
    'Install "pandas<3" in the environment that runs the job.',
)


def in_plain_words(failure: Failure) -> Known | None:
    """The cause and the remedy, if the failure is one of those above."""
    for each in [*CAUSES, *[UNDER_PANDAS_3] * (release_of(pd.__version__) >= (3,))]:
        if found := re.search(each.pattern, failure.trace):
            return each._replace(words=found.expand(each.words), remedy=found.expand(each.remedy))
    return None
