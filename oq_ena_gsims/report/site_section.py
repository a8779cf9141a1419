"""A report's results: the sites compared, and then a section for each."""

from collections.abc import Iterator

import pandas as pd

from ..plots.by_source import LOWEST_RATE, SHARED_RATE, draw_sources
from ..plots.disaggregate import LEAST_SHARE, draw_disaggregation, in_panel_order
from ..plots.hazard import draw_curves, draw_return_periods, draw_spectra, has_spectrum
from ..plots.jobs import MOST_SITES
from ..plots.numerals import in_years
from ..plots.tornado import draw_tornado
from ..results.datastore.sources import dependent_groups
from ..words import listed
from . import motion_tables, share_tables
from .document import Block, Paragraph, SectionTitle, chart, in_parts
from .job_numbers import Numbers

#: In inches. A figure of this width fills the page's, at four fifths of its size.
WIDTH = 8.7
NO_SPECTRUM = "the job has SA at fewer than two periods"
NO_BRANCHES = "no branch set has two branches at the intensity measures shown"
NO_RANGES = "none of the job's ground-motion models states a range"
NO_CURVE = "every probability is 1 or 0, which gives no annual rate"
NO_MOTION = "every design motion shown is beyond the job's levels"


def sites_compared(numbers: Numbers) -> Iterator[Block]:
    sites = [site for site in numbers.names if numbers.has_hazard(site)]
    if len(sites) < 2:
        return
    curves, spectra = (
        numbers.tables[name].query("statistic == 'mean'")
        for name in ("hazard_curves", "uniform_hazard")
    )
    periods, blocks = numbers.return_periods, []
    for part in in_parts(sites, MOST_SITES):
        names = {site: numbers.names[site] for site in part}
        for own in _curves(curves[curves["site"].isin(part)], numbers.key_measures, 9):
            figure = draw_curves(own, names, periods, True, LOWEST_RATE, False, size=_size(own))
            blocks.append(chart("Mean hazard curves of the sites.", figure))
        for some in in_parts(periods, 3) if has_spectrum(spectra) else ():
            own = spectra[spectra["return_period"].isin(some)]
            figure = draw_spectra(own, names, numbers.extended(), False, size=_across(len(some)))
            blocks.append(chart("Mean uniform hazard spectra of the sites.", figure))
    if blocks:
        yield SectionTitle("The sites compared")
        yield from blocks


def site(numbers: Numbers, number: int) -> Iterator[Block]:
    [place] = numbers.job.sites([number]).itertuples()
    yield SectionTitle(numbers.names[number])
    yield Paragraph(
        f"Site {number} of the job{f' (custom_site_id {place.name})' * bool(place.name)}, at "
        f"longitude {place.lon:.8g}°, latitude {place.lat:.7g}°."
        + f" The job gives it a Vs30 of {place.vs30:,.0f} m/s."
        * bool(place.vs30 > 0)
    )
    if not numbers.has_hazard(number):
        words = "no source is in range, or the levels are too high"
        yield Paragraph(f"The hazard is zero at every level: {words}.")
        return
    for title, part, needs in (
        ("Hazard curves", _hazard_curves, ()),
        ("Uniform hazard spectra", _spectra, ()),
        ("Controlling earthquakes", _earthquakes, ("disaggregation",)),
        ("Hazard by source", _sources, ("source_shares", "source_curves")),
        ("Sensitivity to branches", _branches, ()),
        ("Hazard from outside the stated ranges", _ranges, ("outside_ranges",)),
    ):
        yield SectionTitle(title, 2)
        if reasons := [numbers.gaps[name] for name in needs if name in numbers.gaps]:
            yield _missing(reasons[0])
        else:
            yield from part(numbers, number)


def _missing(reason: str, what: str = "This") -> Paragraph:
    return Paragraph(f"{what} cannot be given: {reason}.")


def _across(count: int) -> tuple[float, float]:
    """The size of each of some panels in a row."""
    return WIDTH / max(2, count), 2.1


def _size(curves: pd.DataFrame) -> tuple[float, float]:
    """That of a panel for each intensity measure."""
    count = curves["imt"].nunique()
    return _across(count) if count <= 3 else (WIDTH / (2 if count == 4 else 3), 2.1)


def _curves(table: pd.DataFrame, imts: list[str], most: int) -> Iterator[pd.DataFrame]:
    """The curves that have a rate to draw, in figures of so many intensity measures at most."""
    mean = table[(table["statistic"] == "mean") & table["poe"].between(0, 1, "neither")]
    for part in in_parts([imt for imt in imts if imt in set(mean["imt"])], most):
        yield table[table["imt"].isin(part)]


def _hazard_curves(numbers: Numbers, site: int) -> Iterator[Block]:
    name, periods = numbers.names[site], numbers.return_periods
    parts = list(_curves(numbers.at("hazard_curves", site), numbers.job.imts, 9))
    for i, own in enumerate(parts):
        figure = draw_curves(own, {site: name}, periods, True, LOWEST_RATE, size=_size(own))
        words = "mean hazard curves" + " and their fractiles" * _has_fractiles(own)
        words += ", continued" * bool(i)
        yield chart(f"{name}: {words}. Horizontal lines mark the return periods.", figure)
    if not parts:
        yield _missing(NO_CURVE)


def _has_fractiles(table: pd.DataFrame) -> bool:
    return bool(set(table["rule"]) - {"", "one-realization"})


def _spectra(numbers: Numbers, site: int) -> Iterator[Block]:
    name, table = numbers.names[site], numbers.at("uniform_hazard", site)
    periods, extended = numbers.return_periods, numbers.extended(site)
    if not has_spectrum(table):
        yield _missing(NO_SPECTRUM, "A figure")
    elif len(periods) > 1 or not _has_fractiles(table):
        figure = draw_return_periods(table, extended, (WIDTH, 2.2))
        yield chart(f"{name}: mean uniform hazard spectra, by return period.", figure)
    for some in in_parts(periods, 3) if has_spectrum(table) and _has_fractiles(table) else ():
        own = table[table["return_period"].isin(some)]
        figure = draw_spectra(own, {site: name}, extended, size=_across(len(some)))
        yield chart(f"{name}: uniform hazard spectra of the mean and the fractiles.", figure)
    yield from motion_tables.of_site(numbers, site)


def _earthquakes(numbers: Numbers, site: int) -> Iterator[Block]:
    name, bins = numbers.names[site], numbers.tables["disaggregation"]
    yield share_tables.controlling_earthquakes(numbers, site)
    for imts in in_parts(numbers.key_measures, 3):
        means = in_panel_order(numbers.tables["controlling_earthquakes"], [site], imts)
        for rows in in_parts(in_parts(means.index, len(imts)), 3):
            own = means.loc[[row for each in rows for row in each]]
            if own["mag"].notna().any():
                size = _across(min(3, len(own) if len(imts) == 1 else len(imts)))[0], 2.6
                yield chart(
                    f"{name}: disaggregation of the mean hazard. A column's height is the share of "
                    "its magnitude and distance bin in the rate of exceeding the design motion. "
                    f"Columns under {100 * LEAST_SHARE:g}% are left out."
                    + share_tables.on_rock(numbers),
                    draw_disaggregation(bins, own, {site: name}, size=size),
                )


def _sources(numbers: Numbers, site: int) -> Iterator[Block]:
    name, curves = numbers.names[site], numbers.at("source_curves", site)
    if numbers.at("source_shares", site, is_key=True)["share"].notna().any():
        yield from share_tables.source_shares(numbers, site)
    else:
        yield _missing(NO_MOTION, "The sources' shares")
    for imts in in_parts(numbers.key_measures, 3):
        own = pd.concat(curves[curves["imt"] == imt] for imt in imts)
        if own["annual_rate"].any():
            figure = draw_sources(own, {site: name}, numbers.return_periods, size=_size(own))
            caption = f"{name}: mean hazard curves by source.{share_tables.on_rock(numbers)}"
            yield chart(caption + f" {SHARED_RATE}" * bool(dependent_groups(numbers.job)), figure)


def _branches(numbers: Numbers, site: int) -> Iterator[Block]:
    name, table = numbers.names[site], numbers.at("sensitivity", site, is_key=True)
    if table.empty:
        yield _missing(NO_BRANCHES)
    lines = len(table.drop_duplicates(["branch_set", "region", "branch"]))
    for imts in in_parts(numbers.key_measures, 3):
        for periods in in_parts(numbers.return_periods, 32 // (lines + 6)):
            if len(own := table[table["imt"].isin(imts) & table["return_period"].isin(periods)]):
                yield chart(
                    f"{name}: sensitivity of the design motion to each logic-tree branch, at "
                    f"{listed(map(in_years, periods))}.",
                    draw_tornado(own, {site: name}, imts, 2.1),
                )
    if "outside_ranges" in numbers.tables:
        yield from share_tables.model_shares(numbers, site)


def _ranges(numbers: Numbers, site: int) -> Iterator[Block]:
    table = numbers.at("outside_ranges", site, is_key=True)
    if not table["range"].any():
        yield _missing(NO_RANGES)
    elif table["share"].isna().all():
        yield _missing(NO_MOTION)
    else:
        yield from share_tables.outside_ranges(numbers, site)
