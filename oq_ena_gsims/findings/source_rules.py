"""Rules for a job's sources: dependent ones in any model, and those that `usgs-job` wrote."""

from collections.abc import Iterator

from ..engine.gsim_assumptions import magnitude_scale
from ..usgs_2008 import statements
from ..usgs_2008.model_files import REACH, TRUNCATION
from ..usgs_2008.places import abroad
from ..usgs_2008.rings import epicentral_distances
from ..usgs_2008.source_ids import true_sites
from ..usgs_2008.source_xml import FAULT_REGION, REGION_TREES
from ..words import listed
from .applying import rule
from .branch_notes import BranchNote
from .codes import Input, declare
from .finding import Finding
from .study import GsimSet, Study

Findings = Iterator[Finding]

#: A site within this many km of the true one is the same. The engine rounds to about a metre.
SAME_SITE = 0.02

USGS_SITE_MOVED = declare(
    "usgs-site-moved",
    "Jobs on the USGS's 2008 model",
    error="[the job](usgs-2008.md) has any site but the one that it was written for",
    needs=Input.SETTINGS,
    reader="The background sources were prepared for another site, so the hazard here is wrong.",
)
USGS_SITE_ABROAD = declare(
    "usgs-site-abroad",
    "Jobs on the USGS's 2008 model",
    warning="the site is outside the United States",
    needs=Input.SETTINGS,
)
USGS_MAGNITUDE_SCALE = declare(
    "usgs-magnitude-scale",
    "Jobs on the USGS's 2008 model",
    error="a model reads the background's mbLg as Mw, or the faults' Mw as mbLg",
    needs=Input.SETTINGS,
    reader="The hazard is wrong, since the sources' magnitudes are read on the wrong scale by "
    "{models}.",
)
USGS_EDITION = declare(
    "usgs-edition",
    "Jobs on the USGS's 2008 model",
    information="the model is [not the current edition](usgs-2008.md#what-the-job-is-and-is-not)",
    needs=Input.SETTINGS,
    first_page=True,
)
USGS_SUMMED_BRANCHES = declare(
    "usgs-summed-branches",
    "Jobs on the USGS's 2008 model",
    information="the fractiles lack the spread of the source model's branches",
    needs=Input.SETTINGS,
    first_page=True,
)
USGS_MAGNITUDES = declare(
    "usgs-magnitudes",
    "Jobs on the USGS's 2008 model",
    information="the background's magnitudes are mbLg",
    needs=Input.SETTINGS,
    replaces=("two-magnitude-scales",),
    first_page=True,
)
NO_USGS_PRODUCT = declare(
    "no-usgs-product",
    "Jobs on the USGS's 2008 model",
    information="the job's ground-motion models or settings are not the USGS's",
    needs=Input.SETTINGS,
    first_page=True,
)


@rule(USGS_MAGNITUDE_SCALE, per="branch")
def usgs_magnitude_scales(study: Study, gsim_set: GsimSet) -> Iterator[BranchNote]:
    """Of these sources alone we know the scale."""
    regions = {source.region for source in study.sources_in(gsim_set.region)}
    if not true_sites(study.source_ids):
        return
    for region in sorted(regions & REGION_TREES.keys()):
        scale = "Mw" if region == FAULT_REGION else "mLg"
        remedy = (
            "Use a ground-motion model of Mw."
            if scale == "Mw"
            else 'Use one that takes mbLg, such as an eastern class of ours with magnitude = "mLg".'
        )
        for branch, core in gsim_set.uses:
            if (own := magnitude_scale(core)) != scale:
                frame = f"The magnitudes in {region} are {scale}, and {{}}."
                clause = f"reads them as {own}"
                yield BranchNote(USGS_MAGNITUDE_SCALE, branch, core, frame, clause, remedy)


@rule(USGS_SITE_MOVED, USGS_SITE_ABROAD)
def usgs_site(study: Study) -> Findings:
    """The background's rings are about one site, and mean nothing at any other."""
    for lon, lat in true_sites(study.source_ids) if len(study.sites) else ():
        if problem := abroad(lon, lat):
            remedy = "Check the coordinates, or use a source model for that place."
            yield USGS_SITE_ABROAD(study.place("sites"), problem, remedy)
        distances = epicentral_distances(study.sites.points[:, :2], lon, lat)
        if count := int((distances > SAME_SITE).sum()):
            x, y = study.sites.points[distances.argmax(), :2]
            yield USGS_SITE_MOVED(
                study.place("sites"),
                f"The background sources were written for the site at {lon}, {lat}, and are true "
                f"there only. The hazard is wrong at {round(x, 5)}, {round(y, 5)}, which is "
                f"{distances.max():.3g} km away" + f", and at {count - 1} more" * (count > 1) + ".",
                f"Set sites = {lon} {lat}, or run oq-ena usgs-job again for each site.",
            )


@rule(USGS_EDITION, USGS_SUMMED_BRANCHES, USGS_MAGNITUDES, NO_USGS_PRODUCT)
def usgs_edition(study: Study) -> Findings:
    """What a reader must know of a job on the USGS's 2008 sources."""
    if not true_sites(study.source_ids):
        return
    place = study.name
    remedy = "Take design values from the current edition."
    yield USGS_EDITION(place, statements.EDITION, remedy)
    remedy = "Do not read the fractiles as the whole epistemic uncertainty."
    yield USGS_SUMMED_BRANCHES(place, statements.SUMMED_BRANCHES, remedy)
    remedy = "Convert a background magnitude before you use it as Mw."
    yield USGS_MAGNITUDES(place, statements.MAGNITUDES, remedy)
    remedy = "Do not cite its results as the USGS's."
    of_trees, changed = _of_trees(study), _changed_settings(study)
    differences = {
        statements.OTHER_TREES: "ground-motion models",
        statements.OUR_SITE_RULE: "site condition",
        statements.OUR_SPECTRUM: "periods",
    }
    if differing := [*(v for k, v in differences.items() if k in of_trees), *changed.values()]:
        problem = of_trees or "This job is no USGS product."
        problem += f" It differs from the USGS in {', '.join(changed)}." * bool(changed)
        reader = (
            f"These results are not the USGS's own: the job differs in its {listed(differing)}."
        )
        yield NO_USGS_PRODUCT(place, problem, remedy, reader=reader)


def _of_trees(study: Study) -> str:
    """How the ground-motion trees differ from the USGS's. Empty if they do not."""
    branches = (branch for each in study.gsim_sets for branch in each.branches)
    if any(len(set(branch.weights.values())) != 1 for branch in branches):
        return statements.OTHER_TREES
    return statements.of_trees(
        (each.region, [x.gsim for x in each.branches], [x.weight() for x in each.branches])
        for each in study.gsim_sets
    )


def _changed_settings(study: Study) -> dict[str, str]:
    """Each with a reader's name for it."""
    settings = study.settings
    changed = {
        "truncation_level": settings.truncation_level != TRUNCATION,
        "maximum_distance": any(study.farthest(each.region) != REACH for each in study.gsim_sets),
        "minimum_magnitude": max(settings.minimum_magnitude.values(), default=0) > 5,
        "minimum_distance": settings.minimum_distance,
        "source_id": settings.source_id,
        "amplification": "amplification" in settings.inputs,
    }
    words = {"source_id": "choice of sources", "amplification": "site amplification"}
    return {name: words.get(name, name.replace("_", " ")) for name in changed if changed[name]}
