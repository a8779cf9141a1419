"""What the spectra that come from the mean hazard curve alone have in common."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...engine.imts import unit
from ..arguments import with_period
from ..contributions import each_site
from ..curves import annual_rates, catalogue_note, mean_curves
from ..datastore import FinishedJob, ImtChoice, SiteChoice
from ..datastore.tree import logic_tree
from ..motion_limits import LIMITS, Curves, has_cap, is_usgs_job, limited_curves
from .cautions import ON_SOIL, Cautions
from .curve import Curve, Unreached

#: Gives a motion from a curve, or raises `Unreached`.
Formula: TypeAlias = Callable[[Curve], float]
#: A probability nearer 1 than this has lost its rate, since the engine stores it in 32 bits.
SATURATED = 1 - 1e-6
#: In years: how far along the curve the formulas read.
RAREST = 1e5


def apply_formulas(
    job: FinishedJob,
    sites: SiteChoice,
    imts: ImtChoice,
    formulas: dict[str, Formula],
    cautions: Cautions,
) -> pd.DataFrame:
    """A row for each site and intensity measure, with a column for each formula.

    :param job: a job with hazard curves
    :param sites: numbers or names, or None for all
    :param imts: intensity measures, or None for all
    :param formulas: by their columns, of which one is `level`
    :param cautions: it is told of what `level` lacks, and of what moves it
    :returns: the table, with NaN where the job's levels do not decide a value
    """
    chosen = job.chosen_imts(imts)
    if "MMI" in chosen and (imts is not None or len(chosen) == 1):
        raise ValueError("MMI is not a ground motion, so it has no design value")
    curves = mean_curves(job, sites)
    curves = curves[curves["imt"].isin(set(chosen) - {"MMI"})]
    curves = curves.assign(rate=annual_rates(curves).where(curves["poe"] < SATURATED))
    cautions.others += [ON_SOIL] * job.is_amplified
    cautions.others += catalogue_note(job, RAREST)
    rows = []
    for (site, lon, lat, imt), own in curves.groupby(["site", "lon", "lat", "imt"], sort=False):
        curve = Curve.of(own["level"].to_numpy(), own["rate"].to_numpy())
        row = {"site": site, "lon": lon, "lat": lat, "imt": imt} | dict.fromkeys(formulas, np.nan)
        for name, formula in formulas.items():
            try:
                row[name] = formula(curve)
            except Unreached as need:
                if name == "level":
                    cautions.unreached(str(need), site, imt)
        rows.append(row)
        cautions.effect("spacing", site, imt, _change(formulas["level"], curve, curve.smoothed()))
    table = pd.DataFrame(rows)
    given = set(table.loc[table["level"].notna(), ["site", "imt"]].itertuples(False, None))
    for limit, site, imt, (levels, *rates) in _limited(job, sites, cautions):
        if (site, imt) in given:
            pair = (Curve.of(levels, each) for each in rates)
            cautions.effect(limit, site, imt, _change(formulas["level"], *pair))
    return with_period(table.assign(unit=table["imt"].map(unit)))


def _change(formula: Formula, as_run: Curve, otherwise: Curve) -> float:
    """Without the cap a curve may outrun its levels, so both are first carried on."""
    with suppress(Unreached):
        return formula(as_run.carried_on()) / formula(otherwise.carried_on()) - 1
    return 0.0


def _limited(
    job: FinishedJob, sites: SiteChoice, cautions: Cautions
) -> Iterator[tuple[str, int, str, Curves]]:
    """Each site's curves with the USGS's ceiling and without our cap, where those apply."""
    if not job.is_classical:
        return
    try:
        trees = {logic_tree(job, row) for row in job.sites(sites).index}
        gsims = (gsim for tree in trees for each in tree.model_sets for gsim in each.gsims)
        if not (is_usgs_job(job) or any(map(has_cap, gsims))):
            return
        for site in each_site(job, sites):
            for limit in LIMITS:
                for m, curves in limited_curves(site, limit).items():
                    yield limit, site.place["site"], job.imts[m], curves
    except ValueError as error:
        unknown = "The effect of any upper limit on the ground motion could not be measured."
        cautions.others.append(unknown)
        cautions.remedies[unknown] = f"That is because {error}."
