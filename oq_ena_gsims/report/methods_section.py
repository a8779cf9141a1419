"""How a report's numbers were computed."""

from collections.abc import Iterator, Sequence

from ..results.datastore import FinishedJob
from ..results.datastore.sources import dependent_groups
from ..results.datastore.tree import LogicTree
from ..results.fractile_curves import RULES
from .document import Block, Paragraph, SectionTitle
from .share_tables import bins_in_words
from .site_response import METHOD
from .site_results import SiteResults


def section(job: FinishedJob, tree: LogicTree, sites: Sequence[SiteResults]) -> Iterator[Block]:
    tables = sites[0].tables
    yield SectionTitle("Methods", is_appendix=True)
    whose = "the engine's own" if job.settings.mean else "taken as the engine would take it"
    yield Paragraph(
        f"The mean hazard is {whose}. A design motion is interpolated between the job's levels in "
        "the logarithms of motion and probability, as the engine does. Rates and return periods "
        f"are those of a Poisson process with the job's probability in {job.years:g} yr.",
        "Design motions.",
    )
    if job.is_amplified:
        yield Paragraph(METHOD, "Site response.")
    rules = {x: None for site in sites for x in site.tables["hazard_curves"]["rule"].unique() if x}
    yield Paragraph(
        "They are this package's, and not the engine's quantiles, which are too low when a tree "
        "has few branches. They show only the uncertainty that the logic trees hold. "
        + " ".join(f"Rule {rule}: {RULES[rule]}" for rule in rules),
        "Fractiles.",
    )
    if "disaggregation" in tables:
        yield Paragraph(
            "This package computes it for the mean hazard, from the ruptures that the engine "
            "stored, and checks that those add up to the job's hazard. The definitions are the "
            "USGS's: each rupture counts by its rate of exceeding the design motion, the distance "
            "is the rupture distance, and ε is (ln design motion minus ln median) / sigma. Means "
            "are over the ruptures, and not over the bins. The body's mode is the largest bin of "
            "magnitude and distance. That of the further results is the centre of the largest bin "
            "of those and ε together, which may be elsewhere. "
            + bins_in_words(sites[0])
            + " The engine's own disaggregation outputs are not read."
            * (job.mode == "disaggregation"),
            "Disaggregation.",
        )
    if "source_shares" in tables:
        yield Paragraph(
            "It comes from the same ruptures. Sources count as one if they have one ID in several "
            "source models, or if their IDs differ only after a colon."
            + " A clustered or mutually exclusive group has one rate of exceedance, which is "
            "divided among its sources by their weights times their chances of exceeding."
            * bool(dependent_groups(job)),
            "Hazard by source.",
        )
    yield Paragraph(
        "Each bar ends at the motion on the mean hazard curve when one branch has all of its set's "
        "weight, and the other sets keep theirs. A relation that is in several sets takes all the "
        "weight in each of them at once."
        + " The job sampled its logic trees, so a source branch has only the samples that drew it, "
        "and their scatter." * bool(tree.samples),
        "Sensitivity to branches.",
    )
    if "outside_ranges" in tables:
        yield Paragraph(
            "Each value is a share of the site's whole mean rate of exceeding its design motion, "
            "from the stored ruptures. A rupture can be outside in both magnitude and distance.",
            "Hazard from outside the stated ranges.",
        )
