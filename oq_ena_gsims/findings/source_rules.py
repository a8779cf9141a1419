"""Rules for a job's sources: clusters in any model, and those that `usgs-job` wrote."""

from collections.abc import Iterator

import numpy as np

from ..engine.start import engine_version, release_of
from ..logic_trees.usgs_2008 import matching_tree
from ..usgs_2008 import statements
from ..usgs_2008.model_files import REACH, TRUNCATION
from ..usgs_2008.rings import epicentral_distances
from ..usgs_2008.source_ids import true_sites
from ..usgs_2008.source_xml import REGION_TREES
from .applying import rule
from .codes import Input, declare
from .finding import Finding
from .hazard_rules import DOUBTFUL
from .study import GsimSet, Study

Findings = Iterator[Finding]

#: A site within this many km of the true one is the same. The engine rounds to about a metre.
SAME_SITE = 0.02
#: The last engine on which disaggregation of clusters was measured. It and all before it fail.
LAST_MEASURED = (3, 26)
#: The codes of the information that a report opens with, since it says what the job is.
STATED_IN_REPORT = ("usgs-edition", "usgs-summed-branches", "usgs-magnitudes", "no-usgs-product")

CLUSTERS_DISAGGREGATED = declare(
    "clusters-disaggregated",
    "Hazard curves and disaggregation",
    error="a disaggregation job has clustered sources, which engines 3.23 to 3.26 get wrong",
    warning="the engine is a later one, which we have not measured",
    needs=Input.SETTINGS,
    reader="The engine's own disaggregation of clustered earthquakes is wrong. The one in this "
    "report is computed separately.",
)
USGS_SITE_MOVED = declare(
    "usgs-site-moved",
    "Jobs on the USGS's 2008 model",
    error="[the job](usgs-2008.md) has any site but the one that it was written for",
    needs=Input.SETTINGS,
    reader="The background sources were prepared for another site, so the hazard here is wrong.",
)
USGS_CEILING = declare(
    "usgs-ceiling",
    "Jobs on the USGS's 2008 model",
    warning="the USGS's ceiling of 3 g and 6 g would lower a design motion by over 3%",
    needs=Input.DESIGN,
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
    information="the branches of the source model are summed, so the fractiles lack their spread",
    needs=Input.SETTINGS,
    first_page=True,
)
USGS_MAGNITUDES = declare(
    "usgs-magnitudes",
    "Jobs on the USGS's 2008 model",
    information="the background's magnitudes are mbLg",
    needs=Input.SETTINGS,
    first_page=True,
)
NO_USGS_PRODUCT = declare(
    "no-usgs-product",
    "Jobs on the USGS's 2008 model",
    information="the job's ground-motion models or settings are not the USGS's",
    needs=Input.SETTINGS,
    first_page=True,
)


@rule(CLUSTERS_DISAGGREGATED)
def clusters_in_disaggregation(study: Study) -> Findings:
    """The engine takes each rupture of a cluster as if it were alone, or else stops."""
    if study.mode != "disaggregation" or not study.has_clusters:
        return
    version = study.engine or engine_version()
    is_measured = release_of(version) <= LAST_MEASURED
    problem = (
        f"The job has clustered sources, and engine {version} cannot disaggregate them: it "
        "ignores the cluster's rate, so its bins do not add up to the hazard, or else it stops."
        if is_measured
        else "The job has clustered sources, which engines 3.23 to 3.26 disaggregate wrongly. "
        f"Engine {version} has not been measured: see that its bins add up to the hazard."
    )
    yield CLUSTERS_DISAGGREGATED(
        study.place("calculation_mode"),
        problem,
        "Set calculation_mode = classical, and take the disaggregation from oq-ena report.",
        severity="error" if is_measured else "warning",
        engine_says="Disaggregation with mutex ruptures",
    )


@rule(USGS_SITE_MOVED)
def usgs_site(study: Study) -> Findings:
    """The background's rings are about one site, and mean nothing at any other."""
    for lon, lat in true_sites(study.source_ids) if len(study.sites) else ():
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
    if not all(map(_is_the_usgss, study.gsim_sets)):
        yield NO_USGS_PRODUCT(place, statements.OTHER_TREES, remedy)
    elif changed := _changed_settings(study):
        problem = f"This job is no USGS product. It differs from the USGS in {', '.join(changed)}."
        yield NO_USGS_PRODUCT(place, problem, remedy)


@rule(USGS_CEILING)
def usgs_ceiling(study: Study) -> Findings:
    """The design motions that the USGS's ceiling would lower."""
    hazard = study.hazard
    if not (hazard and hazard.over_ceiling and true_sites(study.source_ids)):
        return
    if (excess := hazard.over_ceiling()) is None:
        problem = f"{statements.CEILING} Its effect cannot be measured from this job's ruptures."
        remedy = "Expect it to matter above about 1 g for PGA, and 2 g for SA."
        yield USGS_CEILING(study.name, problem, remedy)
        return
    periods = -study.settings.investigation_time / np.log1p(-hazard.design_poes)
    for site, own in zip(hazard.sites, excess, strict=True):
        parts = []
        for years, by_imt in zip(periods, own.T, strict=True):
            pairs = zip(study.imts, by_imt, strict=True)
            if raised := [f"{imt} by {x:.1%}" for imt, x in pairs if x > DOUBTFUL]:
                parts.append(f"at {years:,.0f} years, {', '.join(raised)}")
        if parts:
            yield USGS_CEILING(
                study.name,
                f"{statements.CEILING} That raises the mean motions: {'; '.join(parts)}.",
                "Allow for it when you compare them with the USGS's.",
                where=[site],
                imts=[x for x, row in zip(study.imts, own, strict=True) if row.max() > DOUBTFUL],
            )


def _is_the_usgss(gsim_set: GsimSet) -> bool:
    weights = [set(branch.weights.values()) for branch in gsim_set.branches]
    if any(len(each) != 1 for each in weights):
        return False
    tree = matching_tree([b.gsim for b in gsim_set.branches], [each.pop() for each in weights])
    return tree is not None and tree.name.split()[0] == REGION_TREES.get(gsim_set.region)


def _changed_settings(study: Study) -> list[str]:
    settings = study.settings
    changed = {
        "truncation_level": settings.truncation_level != TRUNCATION,
        "maximum_distance": any(study.farthest(each.region) != REACH for each in study.gsim_sets),
        "minimum_magnitude": max(settings.minimum_magnitude.values(), default=0) > 5,
        "minimum_distance": settings.minimum_distance,
        "source_id": settings.source_id,
        "amplification": "amplification" in settings.inputs,
    }
    return [name for name, is_changed in changed.items() if is_changed]
