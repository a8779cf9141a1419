"""Rules for settings that distort a job's hazard. Where they can, they measure by how much."""

import math
from collections.abc import Iterator

import numpy as np

from ..engine.imts import unit
from ..words import listed
from .applying import rule
from .codes import Code, Input, declare
from .finding import Finding
from .hazard_trials import HazardTrials, MeanCurves
from .study import Study

Findings = Iterator[Finding]

LEVELS = "intensity_measure_types_and_levels"
#: A design motion that is off by this much deserves a look, and by this much is wrong.
DOUBTFUL, WRONG = 0.03, 0.10
#: Between levels in this ratio, interpolation is within about 2%. Beyond the second it is a guess.
CLOSE_LEVELS, FAR_LEVELS = 1.45, 2.0
#: Levels that hold any design motion, by their unit, and how many are tried between them.
WIDEST, MANY = {"g": (1e-4, 20), "cm/s": (1e-2, 2000)}, 70
#: The engine's own limits on the magnitudes of `maximum_distance`.
LEAST_MAGNITUDE, GREATEST_MAGNITUDE = 2.5, 10.2
#: With more sites than this a job is a map, whose edges may well have little hazard.
FEW_SITES = 10

FEW_LEVELS = declare(
    "few-levels",
    "Hazard curves and disaggregation",
    warning="interpolating between the levels moves a design motion by over 3%",
    needs=Input.HAZARD,
    reader="The job's levels of motion are too far apart, so some design motions are interpolated "
    "badly.",
)
LEVELS_END_TOO_LOW = declare(
    "levels-end-too-low",
    "Hazard curves and disaggregation",
    warning="a design motion is above the last level, so the engine's maps show that level",
    needs=Input.HAZARD,
    reader="Some design motions are above the job's highest level of motion, and so have no value.",
)
POES_NOT_REACHED = declare(
    "poes-not-reached",
    "Hazard curves and disaggregation",
    warning="no level is exceeded often enough, so the engine's maps show 0",
    needs=Input.HAZARD,
    reader="Some design motions are below the job's lowest level of motion, and so have no value.",
)
ROCK_LEVELS_SHORT = declare(
    "rock-levels-short",
    "Hazard curves and disaggregation",
    error="with amplification by convolution, the rock's levels are too few or end too low, and "
    "that moves a motion on soil by over 10%",
    warning="by over 3%",
    needs=Input.HAZARD,
    reader="The hazard on rock was not computed at enough levels of motion, so the motions on "
    "soil are off.",
)
MAGNITUDES_CUT = declare(
    "magnitudes-cut",
    "Hazard curves and disaggregation",
    error="the magnitudes listed in `maximum_distance` leave out earthquakes that move a design "
    "motion by over 10%",
    warning="they move it by less, or that was not measured",
    needs=Input.SETTINGS,
    reader="Earthquakes of some magnitudes were left out, so the hazard is too low.",
)
EPSILON_BINS = declare(
    "epsilon-bins",
    "Hazard curves and disaggregation",
    warning="a disaggregation's epsilon bins are over 2 wide, because `truncation_level` is large",
    needs=Input.SETTINGS,
    reader="The engine's own disaggregation has bins of epsilon that are too wide to be of use.",
)


def _finer(study: Study, levels: np.ndarray, alike: bool = False) -> np.ndarray:
    """Finer and wider levels, a row for each IMT. Convolution needs the rows `alike`."""
    ends = np.array(
        [
            [*own[[0, -1]], *WIDEST.get(unit(imt), (own[0] / 30, own[-1] * 30))]
            for imt, own in zip(study.imts, levels, strict=True)
        ]
    )
    ends = np.tile(ends.ravel(), (len(ends), 1)) if alike else ends
    return np.geomspace(ends.min(axis=1), ends.max(axis=1), MANY, axis=1)


def _is_convolved(study: Study) -> bool:
    return "amplification" in study.settings.inputs and study.settings.soil_intensities is not None


def _rock_levels(study: Study) -> np.ndarray:
    return np.array([study.settings.imtls[imt] for imt in study.imts], float)


def _where(study: Study, hazard: HazardTrials, cell: tuple[int, ...]) -> str:
    """Such as `PGA at site 2, for a probability of 0.02 in 50 yr,`."""
    site, m, p = cell
    place = f" at site {hazard.sites[site]}" if len(hazard.sites) > 1 else ""
    years = study.settings.investigation_time
    return (
        f"{study.imts[m]}{place}, for a probability of {hazard.design_poes[p]:.3g} in {years:g} yr,"
    )


def _worst(
    study: Study, hazard: HazardTrials, other: MeanCurves, change: str
) -> tuple[np.ndarray, str]:
    """How far each design motion is from the `other` curves', and the farthest in words."""
    (own, marks), (better, better_marks) = hazard.design(hazard.curves), hazard.design(other)
    errors = np.nan_to_num(abs(own / better - 1))
    if not errors.max(initial=0) > DOUBTFUL and (crossed := marks != better_marks).any():
        crossed &= np.isnan(own) != np.isnan(better)  # then one of them is beyond the levels
        errors = np.where(crossed & (better_marks == "above"), 1.0, errors)
    cell = np.unravel_index(errors.argmax(), errors.shape)
    units = unit(study.imts[cell[1]])
    found = f"{better[cell]:.3g} {units}".strip() if np.isfinite(better[cell]) else "off the levels"
    return errors, (
        f"{_where(study, hazard, cell)} is {f'{own[cell]:.3g} {units}'.strip()}{hazard.basis}, and "
        f"{found} {change}."
    )


def _about(study: Study, hazard: HazardTrials, cells: np.ndarray) -> dict:
    """The fields of a finding that say which (sites, IMTs, probabilities) it concerns."""
    sites = [number for i, number in enumerate(hazard.sites) if cells[i].any()]
    imts = [imt for m, imt in enumerate(study.imts) if cells[:, m].any()]
    return {"where": sites, "imts": imts}


def _suggested(low: float, high: float) -> str:
    """Levels between two round numbers, close enough to interpolate between."""
    low, high = float(f"{low:.1g}"), float(f"{high:.1g}")
    return f"logscale({low:g}, {high:g}, {math.ceil(math.log(high / low, 1.3)) + 1})"


@rule(ROCK_LEVELS_SHORT)
def rock_levels(study: Study) -> Findings:
    """Convolution drops the probability of all motions beyond the rock's levels."""
    if not (hazard := study.hazard) or not _is_convolved(study):
        return
    own, place = _rock_levels(study), study.place(LEVELS)
    low, high = own[0, 0], own[0, -1]
    problem = f"The rock's {own.shape[1]} levels run from {low:g} to {high:g}, and amplification "
    problem += "drops the hazard beyond them. "
    top = WIDEST.get(unit(study.imts[0]), (0, 20 * high))[1] / 2
    words = _suggested(min(low, top / 1e4), max(high, top))
    remedy = f"Give each intensity measure levels such as {words}."
    if wider := hazard.with_levels(_finer(study, own, alike=True), hazard.curves.levels[0]):
        errors, words = _worst(study, hazard, wider, "with finer and wider levels on rock")
        size = errors.max()
    elif hazard.rock_tail is not None:
        size = hazard.rock_tail.max() / hazard.design_poes.min()
        words = f"The last is exceeded {size:.0%} as often as the rarest design motion."
    else:
        return
    if size > DOUBTFUL:
        severity = "error" if size > WRONG else "warning"
        yield ROCK_LEVELS_SHORT(place, problem + words, remedy, severity=severity)


@rule(FEW_LEVELS, LEVELS_END_TOO_LOW, POES_NOT_REACHED)
def levels(study: Study) -> Findings:
    """Levels that are too far apart to interpolate between, or that miss a design motion."""
    if not (hazard := study.hazard):
        return
    curves, poes = hazard.curves, hazard.design_poes
    key = "soil_intensities" if _is_convolved(study) else LEVELS
    own, marks = hazard.design(curves)
    after = (
        (curves.levels[:, None] <= own[..., None]).sum(axis=-1).clip(1, curves.levels.shape[1] - 1)
    )
    measure = np.arange(len(study.imts))[:, None]
    ratios = np.where(
        np.isnan(own), 0, curves.levels[measure, after] / curves.levels[measure, after - 1]
    )
    above = curves.poes[..., -1:] > poes * hazard.may_be_smaller
    rates = -np.log1p(-curves.poes[..., :1]) * hazard.may_be_greater
    below = (marks == "below") & (rates < -np.log1p(-poes)) & curves.poes.any()
    if len(study.sites) > FEW_SITES:
        below &= below.all(axis=0)
    below &= curves.poes.any(axis=(1, 2), keepdims=True)  # other rules speak of sites without any
    if not (above | below | (ratios > CLOSE_LEVELS) | (marks == "gap")).any():
        return
    finer = _finer(study, curves.levels, alike=_is_convolved(study))
    rock = (_rock_levels(study), finer[0]) if _is_convolved(study) else (finer, None)
    other = hazard.with_levels(*rock)
    better = hazard.design(other)[0] if other else np.full_like(own, np.nan)

    def remedy(m: int) -> str:
        known = np.r_[better[:, m].ravel(), own[:, m].ravel()]
        low = np.nanmin([*known / 3, curves.levels[m, 0]])
        high = np.nanmax([*known * 3, curves.levels[m, -1] * (1 if other else 10)])
        words = _suggested(low, min(high, finer[m, -1]))
        if key != LEVELS:
            return f"Give {key} more levels, such as those of {words}."
        others = "and the same number to any other intensity measure"
        return f"Give {study.imts[m]} levels such as {words}, {others}."

    def beyond(code: Code, cells: np.ndarray, problem: str) -> Finding:
        cell = tuple(np.argwhere(cells)[0])
        words, m = remedy(cell[1]), cell[1]
        if np.isfinite(better[cell]):
            motion = f"{better[cell]:.3g} {unit(study.imts[m])}".strip()
            problem += (
                f" With wider levels, {_where(study, hazard, cell)} is {motion}{hazard.basis}."
            )
        elif other and code is POES_NOT_REACHED:
            most = other.poes[cell[0], m, 0]
            problem += f" Even the weakest motion has a probability of {most:.2g}{hazard.basis}."
            words = "Ask for a smaller probability, or check investigation_time and the sources."
        return code(study.place(key), problem, words, **_about(study, hazard, cells))

    if above.any():
        problem = (
            f"The last level of {listed(_about(study, hazard, above)['imts'])} is exceeded more "
            f"often than {poes[above.any(axis=(0, 1))].min():.3g}, so the engine's maps and "
            "spectra show that level instead."
        )
        yield beyond(LEVELS_END_TOO_LOW, above, problem)
    if below.any():
        problem = (
            f"No level of {listed(_about(study, hazard, below)['imts'])} is exceeded as often as "
            f"{poes[below.any(axis=(0, 1))].max():.3g}, so the engine's maps and spectra show 0."
        )
        yield beyond(POES_NOT_REACHED, below, problem)
    if other:
        errors, words = _worst(study, hazard, other, "with finer levels")
        few, m = errors > DOUBTFUL, np.unravel_index(errors.argmax(), errors.shape)[1]
    else:
        few, m = ratios > FAR_LEVELS, np.unravel_index(ratios.argmax(), ratios.shape)[1]
        words = f"Some are {ratios.max():.2g} times apart, and the error could not be measured."
    if few.any():
        problem = f"The levels are too far apart to interpolate between. {words}"
        about = _about(study, hazard, few)
        yield FEW_LEVELS(study.place(key), problem, remedy(int(m)), **about)


def magnitude_limits(study: Study, region: str) -> tuple[list[tuple[float, float]], float, float]:
    """A region's `maximum_distance` by magnitude, and the magnitudes that it gives any distance."""
    limits = study.settings.maximum_distance
    pairs = [(float(mag), float(km)) for mag, km in limits.get(region) or limits["default"]]
    reaching = [i for i, (_, km) in enumerate(pairs) if km > 0] or [0]
    return pairs, pairs[max(reaching[0] - 1, 0)][0], pairs[min(reaching[-1] + 1, len(pairs) - 1)][0]


@rule(MAGNITUDES_CUT, after_trial=True)
def magnitudes_cut(study: Study) -> Findings:
    """The engine gives a distance of 0 to magnitudes outside the list in `maximum_distance`."""
    if not getattr(study.settings, "maximum_distance", None):
        return
    uncut, dropped = (
        {k: np.array(v).tolist() for k, v in study.settings.maximum_distance.items()},
        [],
    )
    for region in dict.fromkeys(source.region for source in study.sources if source.in_range):
        pairs, low, high = magnitude_limits(study, region)
        sources = [each for each in study.sources if each.region == region and each.in_range]
        least, most = min(s.lowest for s in sources), max(s.highest for s in sources)
        spans = [f"{least:.3g} to {min(low, most):.3g}"] * bool(least < low - 1e-6)
        spans += [f"{max(high, least):.3g} to {most:.3g}"] * bool(most > high + 1e-6)
        if spans and (kept := [pair for pair in pairs if pair[1] > 0]):
            dropped.append(f"M {' and '.join(spans)}{f' in {region}' * (region != '*')}")
            ends = {LEAST_MAGNITUDE: kept[0][1], GREATEST_MAGNITUDE: kept[-1][1]}
            uncut["default" if region == "*" else region] = sorted((ends | dict(kept)).items())
            example = uncut["default" if region == "*" else region]
    if not dropped:
        return
    problem = f"maximum_distance lists no distance for {listed(dropped)}, so those earthquakes are "
    problem, severity = f"{problem}dropped.", "warning"
    if study.hazard and (whole := study.hazard.with_distances(uncut)):
        errors, words = _worst(study, study.hazard, whole, "with them")
        problem += f" {words}" if errors.any() else ""
        severity = "error" if errors.max() > WRONG else "warning"
    remedy = f"Make its list span every magnitude, as {example} does. To leave small earthquakes "
    remedy += "out on purpose, set minimum_magnitude."
    yield MAGNITUDES_CUT(study.place("maximum_distance"), problem, remedy, severity=severity)


@rule(EPSILON_BINS)
def epsilon_bins(study: Study) -> Findings:
    """The engine spreads them evenly over the whole truncated distribution."""
    oq = study.settings
    if study.mode == "disaggregation" and "eps" not in oq.disagg_bin_edges:
        end, count = oq.truncation_level, oq.num_epsilon_bins
        if count > 1 and end > 4 and 2 * end / count > 2:
            problem = (
                f"The {count} epsilon bins run from {-end:g} to {end:g}, each "
                f"{2 * end / count:.3g} wide, so nearly all the hazard falls in one or two."
            )
            edges = [-end, -2, -1, 0, 1, 2, end]
            words = ", ".join(f"{x:g}" for x in edges)
            remedy = f'Give disagg_bin_edges = {{"eps": [{words}]}} in place of num_epsilon_bins.'
            yield EPSILON_BINS(study.place("num_epsilon_bins"), problem, remedy)
