"""Each rupture's part in a site's mean hazard, at any levels, checked against the job's own rates.

Disaggregation, the hazard by source and the shares outside the ranges are all sums of these.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..engine.hazard_curves import motions
from ..words import listed
from .arguments import PeriodChoice, formerly, with_period
from .curves import checked_periods, periods_for, probabilities
from .datastore import FinishedJob, ImtChoice, JobLike, SiteChoice, open_job
from .datastore.distributions import Lognormal, chances
from .datastore.occurrence import Ruptures
from .datastore.realizations import Hazard, check_progress, hazards
from .datastore.realizations import Progress as Progress
from .datastore.refusals import NoShares, does_not_add_up
from .datastore.ruptures import (
    branch_distributions,
    check_ruptures,
    rupture_sets,
    stored_rows,
    tolerance,
)
from .datastore.tree import LogicTree
from .notes import give


class Contribution(NamedTuple):
    """Some ruptures under one ground-motion branch, at one intensity measure."""

    ruptures: Ruptures
    #: The branch's place in its set, which is `ruptures.group.model_set`.
    branch: int
    #: The intensity measure's place among the job's.
    m: int
    #: The weight of the realizations that have both these ruptures and this branch.
    weight: float
    #: Each rupture's ln median and sigma. Most models have one part.
    parts: list[Lognormal]
    #: For each part, the (levels, ruptures) of probabilities of exceedance, times its weight.
    chances: list[np.ndarray]
    #: The (levels, ruptures) of annual rates: `ruptures.annual_rates(sum(chances))`.
    rates: np.ndarray


class SiteHazard:
    """One site of a job that stored its ruptures. Get these from `each_site`."""

    def __init__(self, hazard: Hazard, i: int, advance: Callable[[int], None]) -> None:
        self.job, self.tree, self.row = hazard.job, hazard.tree, hazard.rows[i]
        self.hazard, self._i, self._advance = hazard, i, advance
        site = self.job.sitecol[self.row]
        #: The columns that open each of its rows in a table.
        self.place = {"site": site["sids"], "lon": site["lon"], "lat": site["lat"]}
        #: The (IMTs, realizations) of weights.
        self.weights = np.array([self.tree.weights(imt) for imt in self.job.imts])
        rock = [hazard.on_rock(m)[i] for m in range(len(self.job.imts))]
        pairs = list(zip(rock, self.weights, strict=True))
        #: The (IMTs, levels) of the job's mean annual rates, before any convolution.
        self.rates = np.array([weights @ rates for rates, weights in pairs]) / self.job.years
        self._mean = hazard.mean[i]
        if self.job.is_amplified:
            self._mean = np.array([hazard.average(*pair) for pair in pairs])

    def design(self, return_periods: PeriodChoice) -> tuple[np.ndarray, np.ndarray]:
        """The design motions on the mean curve. With amplification by convolution, of the rock.

        :param return_periods: in years. Left out: the job's `iml_disagg` or `poes`, or the usual
        :returns: the (IMTs, periods) of return periods, and of levels or NaN beyond the job's
        """
        job = self.job
        if job.settings.iml_disagg and not checked_periods(return_periods):
            with np.errstate(divide="ignore"):
                return -job.years / np.log1p(-self._mean), job.rock_levels
        periods = periods_for(job, return_periods)
        levels = motions(self._mean, job.rock_levels, probabilities(periods, job.years))[0]
        return np.broadcast_to(periods, levels.shape), levels

    def contributions(
        self, levels: Mapping[int, np.ndarray], checked: bool = True
    ) -> Iterator[Contribution]:
        """Every rupture under every branch. Those of the same `ruptures` come together.

        The job keeps the medians and sigmas, so that another call evaluates no model again.

        :param levels: for the place of each intensity measure wanted, levels in its unit. What is
            given for a level of NaN means nothing
        :param checked: whether to refuse ruptures that do not add up to the job's own rates
        :returns: contributions, whose `weight` times `rates` add up to the mean annual rates
        :raises DoesNotAddUp: after the last, if they do not
        """
        job = self.job
        passed: set[tuple[int, int]] = job.keep(("checked levels", self.row), set)
        checks = {
            m: [i for i in self._levels_to_check(m, own) if checked and (m, i) not in passed]
            for m, own in levels.items()
        }
        every = {
            m: np.r_[np.nan_to_num(own, nan=job.rock_levels[m, -1]), job.rock_levels[m, checks[m]]]
            for m, own in levels.items()
        }
        totals = {m: np.zeros(len(own)) for m, own in checks.items()}
        for ruptures in rupture_sets(self.tree, self.row):
            weights = self._branch_weights(ruptures)
            for b in np.flatnonzero(weights[list(levels)].any(axis=0)).tolist():
                by_measure = branch_distributions(self.tree, ruptures, b)
                for m in (m for m in levels if weights[m, b]):
                    parts, count = by_measure[m], len(levels[m])
                    found = [chances(job, m, every[m], part, ruptures.ctx) for part in parts]
                    rates = ruptures.annual_rates(sum(found[1:], found[0]))
                    totals[m] += weights[m, b] * rates[count:].sum(axis=1)
                    found = [chance[:count] for chance in found]
                    yield Contribution(ruptures, b, m, weights[m, b], parts, found, rates[:count])
            self._advance(0 if ruptures.dependence else len(ruptures.ctx))
        for m, own in checks.items():
            self._check(m, own, totals[m])
            passed.update((m, i) for i in own)

    def _branch_weights(self, ruptures: Ruptures) -> np.ndarray:
        """The (IMTs, branches) of the weights of realizations that have some ruptures."""
        tree, group = self.tree, ruptures.group
        each, taken = tree.model_sets[group.model_set], tree.branch[:, group.model_set]
        by_realization = self.weights * tree.copies(group)
        weights = np.array([np.bincount(taken, own, len(each.gsims)) for own in by_realization])
        # A sample keeps its weight where its branch has none, but the engine gives it no hazard.
        return weights * [each.weights_at(imt) > 0 for imt in self.job.imts]

    def has_group(self, ruptures: Ruptures) -> np.ndarray:
        """How many times each realization has some ruptures: once or not at all, as a rule."""
        return self.tree.copies(ruptures.group)

    def _levels_to_check(self, m: int, levels: np.ndarray) -> np.ndarray:
        """The places of the job's levels just below and above those that are wanted."""
        own, known = self.job.rock_levels[m], levels[np.isfinite(levels)]
        ends = np.searchsorted(own, [known.min(), known.max()] if len(known) else own[[0, 0]])
        return np.unique(np.clip(ends - [1, 0], 0, len(own) - 1))

    def _check(self, m: int, places: list[int], total: np.ndarray) -> None:
        job, stored = self.job, self.rates[m]
        allowed = tolerance(job, stored * job.years)[places] / job.years
        if (wrong := ~(abs(total - stored[places]) <= allowed)).any():
            i = wrong.argmax()
            seen = (
                f"the stored ruptures do not add up to the job's hazard: at site "
                f"{self.place['site']}, {job.imts[m]} exceeds {job.rock_levels[m, places[i]]:.3g} "
                f"at a rate of {total[i]:.4g} a year, and the job has {stored[places[i]]:.4g}"
            )
            raise does_not_add_up(job, seen, _found_amiss(self.tree))


def _found_amiss(tree: LogicTree) -> str:
    """What is known to have changed since the job ran."""
    job = tree.job
    if job.has_kernel and (written := job.written_since("amplification")):
        return written
    if "gsim_logic_tree" in job.settings.inputs and not all(x.xml for x in tree.model_sets):
        return (
            "The cause is not known, but the logic tree's file is gone or does not match the "
            "stored tree, and only that file can tell of a mixture_model. Put "
            f"{job.settings.inputs['gsim_logic_tree']} back as it was, there or beside the "
            "datastore"
        )
    return ""


def each_site(
    job: FinishedJob, sites: SiteChoice = None, progress: Progress | None = None
) -> Iterator[SiteHazard]:
    """Some sites of a job, in no set order.

    :param job: a classical or disaggregation job
    :param sites: numbers or names. Left out, they are all
    :param progress: told of one pass over each site's contributions
    :returns: each site's hazard
    :raises NoShares: if the job stored no ruptures
    """
    check_progress(progress)
    job.check_classical()
    rows = job.sites(sites).index
    check_ruptures(job)
    total, done = sum(stored_rows(job, row) for row in rows), 0

    def advance(count: int) -> None:
        nonlocal done
        if count and progress:
            progress(done := min(done + count, total), total)

    for hazard in hazards(job, rows):
        for i, row in enumerate(hazard.rows):
            end = done + stored_rows(job, row)
            yield SiteHazard(hazard, i, advance)
            advance(end - done)  # rows that were not used, or whose results were kept


def by_site(parts: Sequence[pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    """Parts of a table, joined in order of site.

    :param parts: each with at least the `columns`
    :param columns: those to keep
    :returns: the table, with `period` if it has `imt`
    """
    filled = [part[list(columns)] for part in parts if len(part)]
    table = pd.concat(filled) if filled else pd.DataFrame(columns=list(columns))
    table = table.sort_values("site", kind="stable", ignore_index=True)
    return with_period(table) if "imt" in columns else table


def with_notes(table: pd.DataFrame, job: FinishedJob, notes: Sequence[str] = ()) -> pd.DataFrame:
    """Warn of each note on a table, and keep them in its `attrs["notes"]`.

    :param table: a result from the stored ruptures
    :param job: its job, which may add a note
    :param notes: sentences
    :returns: the table
    """
    on_rock = (
        "The job amplifies its hazard curves by convolution. Every disaggregation, share and "
        "rate here, with the motion beside it, is of the hazard on rock, before amplification."
    )
    if "return_period" in table and (beyond := table.loc[table["level"].isna(), "imt"]).any():
        notes = [
            *notes,
            f"Some design motions of {listed(beyond)} are beyond the job's levels "
            "(intensity_measure_types_and_levels), and have no value.",
        ]
    table.attrs["notes"] = give([*notes, *[on_rock] * job.is_amplified])
    return table


@formerly(path="job")
def exceedance_rates(
    job: JobLike,
    levels: Mapping[str, ArrayLike] | ArrayLike,
    sites: SiteChoice = None,
    *,
    imts: ImtChoice = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The mean hazard at any levels, computed from the stored ruptures and not interpolated.

    With amplification by convolution, it is the hazard on rock.

    :param job: a job, as for :func:`open_job`
    :param levels: for each intensity measure wanted, levels in its unit, such as g. Or one list
        for all the `imts`
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :param progress: called with the number of ruptures done, and their total
    :returns: a row for each site, intensity measure and level: `site`, `lon`, `lat`, `imt`,
        `level`, `annual_rate` (the weighted mean of the realizations' rates), and `poe` in `years`
        (their mean as the job takes it, which is of probabilities unless it has `use_rates`)
    """
    parts = []
    with open_job(job) as job:
        if isinstance(levels, pd.Series) and (
            levels.index.dtype == object or levels.index.name in ("imt", "period")
        ):
            levels = levels.groupby(level=0, sort=False).agg(list).to_dict()
        given = levels if isinstance(levels, Mapping) else dict.fromkeys(job.imts, levels)
        wanted = {job.places_of(k)[0]: np.atleast_1d(np.array(v, float)) for k, v in given.items()}
        if imts is not None:
            if absent := [m for m in job.places_of(imts) if m not in wanted]:
                raise ValueError(f"`levels` has none for {job.imts[absent[0]]}, which is in `imts`")
            wanted = {m: wanted[m] for m in job.places_of(imts)}
        for m, own in wanted.items():
            if own.ndim != 1 or not (np.isfinite(own) & (own > 0)).all():
                raise ValueError(f"the levels of {job.imts[m]} must be numbers above 0, not {own}")
            low, high = job.rock_levels[m, [0, -1]]
            if job.has_kernel and ((own < low) | (own > high)).any():
                raise NoShares("with amplification by kernel, levels must be within the job's")
        for site in each_site(job, sites, progress):
            for m, rates in _realizations(site, wanted).items():
                columns = {"imt": job.imts[m], "level": wanted[m], "years": job.years}
                columns["annual_rate"] = site.weights[m] @ rates
                columns["poe"] = site.hazard.average(job.years * rates, site.weights[m])
                parts.append(pd.DataFrame(site.place | columns))
    table = by_site(parts, ["site", "lon", "lat", "imt", "level", "annual_rate", "years", "poe"])
    return with_notes(table, job)


def _realizations(site: SiteHazard, levels: Mapping[int, np.ndarray]) -> dict[int, np.ndarray]:
    """For each intensity measure, the (realizations, levels) of annual rates."""
    tree = site.tree
    shapes = [(len(tree.source_models), len(each.gsims)) for each in tree.model_sets]
    sums = {m: [np.zeros((*shape, len(own))) for shape in shapes] for m, own in levels.items()}
    for each in site.contributions(levels):
        group = each.ruptures.group
        sums[each.m][group.model_set][:, each.branch] += np.outer(
            np.bincount(group.source_models, minlength=len(tree.source_models)),
            each.rates.sum(axis=1),
        )
    return {
        m: np.sum([x[tree.source_model, tree.branch[:, s]] for s, x in enumerate(own)], axis=0)
        for m, own in sums.items()
    }
