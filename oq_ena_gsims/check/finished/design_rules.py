"""Rules on a report's design motions: what they owe to limits and extrapolation, and what lacks."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ... import results
from ...engine.gsim_assumptions import magnitude_scale
from ...engine.reader_names import citation
from ...findings import Finding, Input, Study, declare, rule
from ...results import motion_limits
from ...results.contributions import each_site
from ...results.datastore.ruptures import has_ruptures
from ...results.datastore.tree import logic_tree
from ...results.fractile_curves import mean_and_fractiles, quantiles_for
from ...usgs_2008 import statements
from ...usgs_2008.source_ids import true_sites
from ...words import count_of_years, listed

Findings = Iterator[Finding]

TOPIC = "A report's design motions"
#: A share of the design hazard outside the models' ranges that is pointed out.
NOTABLE = 0.05

NO_HAZARD = declare(
    "no-hazard-at-site",
    TOPIC,
    information="a site's hazard is zero at every level",
    needs=Input.DESIGN,
    first_page=True,
)
FRACTILES_BEYOND = declare(
    "fractiles-beyond-levels",
    TOPIC,
    information="a fractile is beyond the job's levels, though the mean is not",
    needs=Input.DESIGN,
    first_page=True,
)
EXTRAPOLATED = declare(
    "hazard-extrapolated",
    TOPIC,
    information="5% or more of the design hazard is from outside the models' stated ranges",
    needs=Input.DESIGN,
    first_page=True,
)
CAPPED = declare(
    "motion-capped",
    TOPIC,
    information="the option `cap` lowers a design motion by over 3%",
    needs=Input.DESIGN,
    first_page=True,
)
USGS_CEILING = declare(
    "usgs-ceiling",
    "Jobs on the USGS's 2008 model",
    warning="the USGS's ceiling of 3 g and 6 g would lower a design motion by over 3%",
    needs=Input.DESIGN,
)
SHARES_ON_ROCK = declare(
    "shares-on-rock",
    TOPIC,
    information="the job amplifies by convolution, so its disaggregation is of the hazard on rock",
    needs=Input.DESIGN,
    reader="The sources' shares and the controlling earthquakes are those of the rock under the "
    "soil.",
    first_page=True,
)
TWO_SCALES = declare(
    "two-magnitude-scales",
    TOPIC,
    information="the disaggregation averages magnitudes in Mw with others in mLg",
    needs=Input.DESIGN,
    first_page=True,
)
TREE_FILE_LOST = declare(
    "tree-file-lost",
    TOPIC,
    information="the ground-motion logic tree's file is gone, or has changed since the job ran",
    needs=Input.DESIGN,
    reader="The logic tree's file is not as the job had it, so some checks could not be made.",
    first_page=True,
)
JOB_DIFFERS = declare(
    "job-differs-from-files",
    TOPIC,
    warning="the job's files have changed since it ran, or the engine took a parent job's instead",
    needs=Input.DESIGN,
    reader="These results are not those of the job's input files as they now stand.",
)


@rule(JOB_DIFFERS)
def files_of_the_job(study: Study) -> Findings:
    for note in study.finished.notes:
        yield JOB_DIFFERS(study.name, note, "Run the job again, by itself.")


@rule(NO_HAZARD, FRACTILES_BEYOND)
def missing_motions(study: Study) -> Findings:
    """The rules on levels speak of the mean."""
    job, design = study.finished, study.design
    curves, _ = mean_and_fractiles(job, quantiles_for(job, design.quantiles), design.sites)
    motions = results.design_motions(curves, design.return_periods)
    for site, own in motions.groupby("site"):
        if not curves["poe"][curves["site"] == site].any():
            remedy = "Check the site's coordinates, and maximum_distance."
            yield NO_HAZARD(study.name, "The hazard is zero at every level.", remedy, where=[site])
            continue
        beyond = own[own["mark"].isin(["above", "below"])]
        beyond = beyond.groupby(["imt", "return_period"]).filter(
            lambda each: "mean" not in set(each["statistic"])
        )
        if imts := list(beyond["imt"].unique()):
            problem = f"Some fractiles of {listed(imts)} are beyond the job's levels of motion, "
            remedy = "Run the job with a wider range of levels."
            problem += "and so have no value."
            yield FRACTILES_BEYOND(study.name, problem, remedy, where=[site], imts=imts)


@rule(EXTRAPOLATED)
def extrapolation(study: Study) -> Findings:
    design = study.design
    try:
        table = results.outside_ranges(
            study.finished, design.return_periods, design.sites, imts=design.imts
        )
    except results.NoShares:  # which the report says
        return
    for site, own in table.groupby("site"):
        shares = own.groupby(["return_period", "imt"], sort=False)["outside"].sum()
        if shares.max() >= NOTABLE:
            years, imt = shares.idxmax()
            problem = (
                "The ground-motion models are extrapolated beyond their stated ranges for a share "
                f"of the design hazard that reaches {shares.max():.1%}, for {imt} at "
                f"{count_of_years(years)} years."
            )
            remedy = "The report's shares outside the stated ranges say which models."
            rows = own[(own["return_period"] == years) & (own["imt"] == imt)]
            name, cause = rows.groupby("relation")[["magnitude", "distance"]].sum().stack().idxmax()
            model = "a table" if name == "GMPETable" else citation(name.partition(" and ")[0])
            reader = (
                f"Up to {shares.max():.0%} of the hazard ({imt} at {count_of_years(years)} years) "
                "is from earthquakes outside the ground-motion models' stated ranges, chiefly "
                f"in {cause} for {model}."
            )
            yield EXTRAPOLATED(
                study.name, problem, remedy, reader=reader, where=[site], size=shares.max()
            )


def _effects(study: Study, limit: motion_limits.Limit) -> Iterator[tuple[str, str, dict]]:
    """Where a limit moves design motions: all of them in words, the greatest, and which."""
    periods = study.design.return_periods
    for site in each_site(study.finished, study.design.sites):
        changes = np.nan_to_num(abs(motion_limits.limit_effect(site, limit, 1 / np.array(periods))))
        if not (is_moved := changes > motion_limits.NOTABLE).any():
            continue
        parts = [
            f"at {count_of_years(years)} years, "
            + ", ".join(f"{study.imts[m]} by {changes[m, p]:.1%}" for m in np.flatnonzero(moved))
            for p, (years, moved) in enumerate(zip(periods, is_moved.T, strict=True))
            if moved.any()
        ]
        m, p = np.unravel_index(changes.argmax(), changes.shape)
        where = f"{study.imts[m]} at {count_of_years(periods[p])} years"
        greatest = f"by up to {changes[m, p]:.0%} ({where})"
        imts = [imt for imt, moved in zip(study.imts, is_moved, strict=True) if moved.any()]
        about = {"where": [int(site.place["site"])], "imts": imts, "size": changes.max()}
        yield "; ".join(parts), greatest, about


@rule(CAPPED)
def cap(study: Study) -> Findings:
    if not any(motion_limits.has_cap(x.gsim) for each in study.gsim_sets for x in each.branches):
        return
    opening = "Median motions are capped at 1.5 g for PGA and 3 g for SA, as in the USGS's maps."
    remedy = "The cap is not in the papers. To leave it out, give cap = false."
    try:
        for every, greatest, about in _effects(study, "cap"):
            problem = f"{opening} That lowers the mean motions: {every}."
            reader = f"{opening} That lowers the design motions {greatest}."
            yield CAPPED(study.name, problem, remedy, reader=reader, **about)
    except results.NoShares:
        problem = f"{opening} Its effect cannot be measured from this job's ruptures."
        yield CAPPED(study.name, problem, remedy, is_on_first_page=False)


@rule(USGS_CEILING)
def usgs_ceiling(study: Study) -> Findings:
    if not true_sites(study.source_ids):
        return
    try:
        for every, greatest, about in _effects(study, "ceiling"):
            yield USGS_CEILING(
                study.name,
                f"{statements.CEILING} That raises the mean motions: {every}.",
                "Allow for it when you compare them with the USGS's.",
                reader="The USGS cuts off motions above 3 g (PGA) and 6 g (SA under 0.75 s). This "
                f"analysis does not, which raises the design motions {greatest}.",
                **about,
            )
    except results.NoShares:
        problem = f"{statements.CEILING} Its effect cannot be measured from this job's ruptures."
        remedy = "Expect it to matter above about 1 g for PGA, and 2 g for SA."
        yield USGS_CEILING(study.name, problem, remedy)


@rule(SHARES_ON_ROCK, TWO_SCALES)
def disaggregation(study: Study) -> Findings:
    if not has_ruptures(study.finished):
        return
    if study.finished.is_amplified:
        problem = (
            "The job amplifies its hazard curves by convolution. Every disaggregation and share, "
            "with the motion given beside it, is of the hazard on rock, before amplification."
        )
        yield SHARES_ON_ROCK(study.name, problem, "Take the soil's motions from the spectra.")
    active = (each for each in study.gsim_sets if not study.is_idle(each.region))
    if len({magnitude_scale(branch.layer) for each in active for branch, _ in each.uses}) > 1:
        problem = (
            "Magnitudes of two scales, Mw and mLg, are averaged and binned together: each is as "
            "its source gives it, unconverted."
        )
        remedy = "Convert a magnitude in mLg before you use it as Mw."
        yield TWO_SCALES(study.name, problem, remedy, where=study.design.sites)


@rule(TREE_FILE_LOST)
def tree_file(study: Study) -> Findings:
    job = study.finished
    tree = logic_tree(job, job.sites(study.design.sites).index[0])
    if "gsim_logic_tree" in job.settings.inputs and not all(x.xml for x in tree.model_sets):
        name = Path(job.settings.inputs["gsim_logic_tree"]).name
        why = "has changed since the job ran" if job.input_file("gsim_logic_tree") else "is gone"
        problem = (
            "The branch IDs, the weights as they were written, and whether a branch has a "
            f"mixture_model cannot be known: the engine stores none of them, and {name} {why}."
        )
        yield TREE_FILE_LOST(name, problem, "Put the original back, or beside the datastore.")
