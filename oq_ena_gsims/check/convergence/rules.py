"""Say whether a job has converged, and if not, which setting is to blame and what to make it."""

import math
from collections.abc import Iterator

import numpy as np

from ...findings import Finding, Input, Study, declare, rule
from ...findings.hazard_rules import DOUBTFUL, WRONG
from ...findings.hazard_trials import LEVELS, SOIL_LEVELS, Values, is_convolved, own_levels
from ...words import listed
from ..job.sources import Source
from . import distances, levels
from .distances import UNCUT
from .motions import Move, about, has_engines_numbers, motion_in_words, where
from .runs import NO_TIME
from .search import Blame, Search, search
from .settings import AREAS, OWN_BINS, SAMPLES, as_text
from .stage import Stage

TOPIC = "Has it converged?"
CONVERGED = declare(
    "converged",
    TOPIC,
    information="[finer numerical settings](convergence.md) move no design motion by over 3%",
    needs=Input.TRIAL,
    replaces=("magnitudes-rounded",),
    always_printed=True,
)
NOT_CONVERGED = declare(
    "not-converged",
    TOPIC,
    error="a finer value of a numerical setting moves a design motion by over 10%",
    warning="by over 3%, or the setting is `maximum_distance`",
    needs=Input.TRIAL,
)
UNMEASURED = declare(
    "convergence-unmeasured",
    TOPIC,
    information="some finer runs did not finish",
    needs=Input.TRIAL,
    always_printed=True,
)
FEW_LEVELS = declare(
    "few-levels",
    TOPIC,
    error="interpolating between the levels moves a design motion by over 10%",
    warning="by over 3%",
    needs=Input.HAZARD,
    reader="The job's levels of motion are too far apart, so some design motions are interpolated "
    "badly.",
)
LEVELS_END_TOO_LOW = declare(
    "levels-end-too-low",
    TOPIC,
    warning="a design motion is above the last level, so the engine's maps show that level",
    needs=Input.HAZARD,
    reader="Some design motions are above the job's highest level of motion, and so have no value.",
)
POES_NOT_REACHED = declare(
    "poes-not-reached",
    TOPIC,
    warning="no level is exceeded often enough, so the engine's maps show 0",
    needs=Input.HAZARD,
    reader="Some design motions are below the job's lowest level of motion, and so have no value.",
)
ROCK_LEVELS_SHORT = declare(
    "rock-levels-short",
    TOPIC,
    error="with amplification by convolution, more levels on rock move a motion on soil by over "
    "10%",
    warning="by over 3%",
    needs=Input.HAZARD,
    reader="The hazard on rock was not computed at enough levels of motion, so the motions on "
    "soil are off.",
)
MAGNITUDES_CUT = declare(
    "magnitudes-cut",
    TOPIC,
    error="the magnitudes listed in `maximum_distance` leave out earthquakes that move a design "
    "motion by over 10%",
    warning="they move it by less, or that was not measured",
    needs=Input.SETTINGS,
    reader="Earthquakes of some magnitudes were left out, so the hazard is too low.",
)
#: What is wrong with each setting, where that is more than being too coarse.
FAULTS = {
    "maximum_distance": "Earthquakes beyond maximum_distance add to the hazard.",
    "ps_grid_spacing": "ps_grid_spacing merges point sources that are too near a site.",
    "pointsource_distance": "Beyond pointsource_distance the engine merges a point's nodal planes "
    "and depths, and that is too near.",
    "width_of_mfd_bin": "The magnitude bins are too wide. The engine also rounds each source's "
    "least and greatest magnitudes to them.",
    OWN_BINS: "The magnitude bins that a source gives for itself are too wide. The engine also "
    "rounds its magnitudes to them.",
    AREAS: "The points of the area sources are too far apart.",
    SAMPLES: "Too few paths of the logic tree are sampled.",
}


@rule(
    *(CONVERGED, NOT_CONVERGED, UNMEASURED, FEW_LEVELS, LEVELS_END_TOO_LOW, POES_NOT_REACHED),
    *(ROCK_LEVELS_SHORT, MAGNITUDES_CUT),
    after_trial=True,
)
def convergence(study: Study) -> Iterator[Finding]:
    hazard, found = study.hazard, None
    if hazard:
        found = search(Stage(study, {}, hazard.runs and hazard.runs.few, hazard, hazard.curves))
        yield from _of_search(study, found)
    if getattr(study.settings, "maximum_distance", None) and distances.dropped(study):
        yield _magnitudes_cut(study, found.blamed.get(UNCUT) if found else None)


def _of_search(study: Study, found: Search) -> Iterator[Finding]:
    for key, blame in found.blamed.items():
        if key == levels.surface_key(study):
            yield from _surface_levels(study, found, blame)
        elif key == LEVELS:
            yield _rock_levels(study, found, blame)
        elif key != UNCUT:
            yield _not_converged(study, found, key, blame)
    missing = [key for key in found.tried if not found.alone.get(key) and key not in found.blamed]
    if found.first is None:
        yield from _levels_unmeasured(study, found.start, missing)
    if not (hazard := found.start.hazard) or not (hazard.runs and found.tried):
        return
    if found.first and not found.blamed and found.first.size <= DOUBTFUL:
        yield _converged(study, found, found.first)
    elif not found.last and (missing or not found.blamed):
        yield _unmeasured(study, found, missing)


def _percent(fraction: float) -> str:
    """Rounded up, since it is given as a bound."""
    return f"{max(math.ceil(1000 * fraction), 1) / 10:g}%"


def _severity(blame: Blame) -> str:
    return "error" if blame.move and blame.move.size > WRONG else "warning"


def _name(key: str) -> str:
    names = {LEVELS: "the levels", UNCUT: "the magnitudes of maximum_distance"}
    return names.get(key, key)


def _changes(study: Study, values: Values) -> list[str]:
    """Such as `width_of_mfd_bin = 0.1`."""
    words = {LEVELS: "finer levels", SOIL_LEVELS: "finer levels on soil"}
    words |= {LEVELS: "finer and wider levels on rock"} if is_convolved(study) else {}
    words |= {AREAS: "areas' points {} km apart", OWN_BINS: "sources' own magnitude bins {} wide"}
    texts = as_text(study, values).items()
    return [words[key].format(text) if key in words else f"{key} = {text}" for key, text in texts]


def _measured(study: Study, key: str, blame: Blame, change: str = "") -> str:
    """Both motions, and what they rest on."""
    if not blame.move:
        return ""
    words = blame.move.in_words(change or f"with {listed(_changes(study, {key: blame.finest}))}")
    if earlier := [_name(each) for each in blame.stage.values]:
        words += f" Both are with {listed(earlier)} mended."
    if blame.together:
        words += f" With every setting finer, a motion moves by {blame.together.size:.1%}."
    return words + " Both are those of a classical job." * study.draws_motions


def _tested(found: Search) -> str:
    """What follows a remedy."""
    if found.is_finest or not found.start.few:
        return ""
    if not found.last:
        return " Then check the job again: it is not known whether that is enough."
    changes = "that" if len(found.blamed) == 1 else "all the changes advised"
    return f" With {changes}, finer settings move no motion by over {_percent(found.last.size)}."


def _cells(study: Study, move: Move | None) -> dict:
    if not move:
        return {}
    return about(study, move.hazard, move.errors >= min(DOUBTFUL, move.size))


def _ids(sources: list[Source]) -> str:
    ids = list(dict.fromkeys(source.id for source in sources))
    return listed(ids[:5] + [f"{len(ids) - 5} more"] * (len(ids) > 5))


def _not_converged(study: Study, found: Search, key: str, blame: Blame) -> Finding:
    value, place, severity = found.advised[key], study.place(key), _severity(blame)
    remedy = "Set " + listed(f"{k} = {text}" for k, text in as_text(study, {key: value}).items())
    if key == AREAS:
        coarse = [source for source in blame.stage.sources if (source.spacing or 0) > value]
        if own := [source for source in coarse if source.has_own_spacing]:
            words = f'discretization="{value:g}" in the areaGeometry of {_ids(own)}, which '
            words += "overrides "
            remedy = f"{remedy}, and {words}it" if own != coarse else f"Set {words}{key}"
            place = study.shown(own[0].file) if own == coarse else place
    if key == OWN_BINS:
        own = [source for source in blame.stage.sources if (source.own_bin_width or 0) > value]
        name = "bin_width" if own[0].kind == "MultiPointSource" else OWN_BINS
        place, remedy = study.shown(own[0].file), f"Set {name} to {value:g} in {_ids(own)}"
    if key == "maximum_distance":
        remedy, severity = f"{remedy}, unless the study fixes that distance", "warning"
    if key == SAMPLES and not value:
        remedy += ", which takes every path"
    problem = f"{FAULTS.get(key, f'{key} is too coarse.')} {_measured(study, key, blame)}"
    remedy = f"{remedy}.{_tested(found)}"
    return NOT_CONVERGED(place, problem, remedy, severity=severity, **_cells(study, blame.move))


def _magnitudes_cut(study: Study, blame: Blame | None) -> Finding:
    dropped = (
        f"{words}{f' in {region}' * (region != '*')}"
        for region, words in distances.dropped(study).items()
    )
    problem = f"maximum_distance lists no distance for {listed(dropped)}, so those earthquakes are "
    problem += "dropped."
    if blame and blame.move and blame.move.size:
        problem += f" {_measured(study, UNCUT, blame, 'with them')}"
    remedy = f"Make it span every magnitude, as {distances.as_text(study, {UNCUT: True})} does. "
    remedy += "To leave small earthquakes out on purpose, set minimum_magnitude."
    severity = _severity(blame) if blame else "warning"
    return MAGNITUDES_CUT(study.place("maximum_distance"), problem, remedy, severity=severity)


def _rock_span(study: Study) -> str:
    own = own_levels(study)[0]
    return (
        f"The rock's {len(own)} levels run from {own[0]:g} to {own[-1]:g}, and amplification "
        "drops the hazard beyond them."
    )


def _rock_levels(study: Study, found: Search, blame: Blame) -> Finding:
    problem = f"{_rock_span(study)} {_measured(study, LEVELS, blame)}"
    remedy = levels.advice(study, LEVELS, found.advised[LEVELS]) + _tested(found)
    return ROCK_LEVELS_SHORT(study.place(LEVELS), problem, remedy, severity=_severity(blame))


def _surface_levels(study: Study, found: Search, blame: Blame) -> Iterator[Finding]:
    """Levels that miss a design motion, or are too far apart to interpolate between."""
    key, hazard, move = levels.surface_key(study), blame.stage.hazard, blame.move
    assert hazard
    place, poes = study.place(key), hazard.design_poes
    advice = levels.advice(study, key, found.advised[key]) + _tested(found)
    for code, cells in zip(
        (LEVELS_END_TOO_LOW, POES_NOT_REACHED), levels.missed(blame.stage), strict=True
    ):
        if not cells.any():
            continue
        fields, asked = about(study, hazard, cells), poes[cells.any(axis=(0, 1))]
        often = listed(f"{poe:.3g}" for poe in asked)
        problem = (
            f"The last level of {listed(fields['imts'])} is exceeded more often than "
            f"{often}, so the engine's maps and spectra show that level instead."
            if code is LEVELS_END_TOO_LOW
            else f"No level of {listed(fields['imts'])} is exceeded as often as "
            f"{often}, so the engine's maps and spectra show 0."
        )
        cell, remedy = tuple(np.argwhere(cells)[0]), advice
        if move and np.isfinite(better := hazard.design(move.after)[0][cell]):
            motion = motion_in_words(better, study.imts[cell[1]])
            problem += f" With wider levels, {where(study, hazard, cell)} is {motion}."
        elif move and code is POES_NOT_REACHED:
            most = move.after.poes[cell[0], cell[1], 0]
            problem += f" Even the weakest motion has a probability of {most:.2g}."
            remedy = "Ask for a smaller probability, or check investigation_time and the sources."
        yield code(place, problem, remedy, **fields)
    if move and (move.size > DOUBTFUL or blame.together):
        problem = "The levels are too far apart to interpolate between. "
        problem += _measured(study, key, blame)
        yield FEW_LEVELS(place, problem, advice, severity=_severity(blame), **_cells(study, move))


def _levels_unmeasured(study: Study, stage: Stage, missing: list[str]) -> Iterator[Finding]:
    """What the job's own curves show of its levels, if there are none to compare them with."""
    assert stage.hazard
    key, hazard = levels.surface_key(study), stage.hazard
    if key in missing and (ratios := levels.ratios(stage)).max() > levels.FAR:
        problem = (
            f"The levels are too far apart to interpolate between. Some are {ratios.max():.2g} "
            "times apart, and the error could not be measured."
        )
        remedy = levels.advice(study, key, levels.enough(stage, None, None)[0])
        cells = about(study, hazard, ratios > levels.FAR)
        yield FEW_LEVELS(study.place(key), problem, remedy, severity="warning", **cells)
    if key == LEVELS or LEVELS not in missing or hazard.rock_tail is None:
        return
    if (size := hazard.rock_tail.max() / hazard.design_poes.min()) > DOUBTFUL:
        problem = f"{_rock_span(study)} The last is exceeded {size:.0%} as often as the rarest "
        problem += "design motion."
        remedy = levels.advice(study, LEVELS, levels.enough_on_rock(stage)[0])
        severity = "error" if size > WRONG else "warning"
        yield ROCK_LEVELS_SHORT(study.place(LEVELS), problem, remedy, severity=severity)


def _scope(study: Study, move: Move) -> str:
    """Which design motions were compared."""
    hazard, known = move.hazard, np.isfinite(move.ratios)
    sites = [str(site) for site, own in zip(hazard.sites, known, strict=True) if own.any()]
    place = f" at site{'s' * (len(sites) > 1)} {listed(sites)} of {len(study.sites):,}"
    if not has_engines_numbers(study):
        place = f" at {len(sites)} of the sites"
    elif len(sites) == len(study.sites):
        place = " at any site" * (len(sites) > 1)
    years = -study.settings.investigation_time / np.log1p(-hazard.design_poes)
    periods = listed(f"{each:,.0f}" for each in years[known.any(axis=(0, 1))])
    classical = ", by the classical calculation," * study.draws_motions
    return f"no mean motion of {periods} years{place}{classical}"


def _converged(study: Study, found: Search, move: Move) -> Finding:
    if not np.isfinite(move.ratios).any():
        return unmeasured(study, "no design motion is within the levels")
    problem = (
        f"Converged: {_scope(study, move)} moves by over {_percent(move.size)} with "
        f"{listed(_changes(study, found.tried))}."
    )
    remedy = "The job's other numerical settings do not act on its sources, or are fine already."
    # What the rounding of magnitudes does is only estimated, unless finer bins were tried.
    sources = found.start.sources
    bins = {OWN_BINS if x.own_bin_width else "width_of_mfd_bin" for x in sources if x.binned}
    replaces = CONVERGED.replaces if bins <= found.tried.keys() else ()
    return CONVERGED(study.name, problem, remedy, replaces=replaces)


def _unmeasured(study: Study, found: Search, missing: list[str]) -> Finding:
    assert found.start.hazard
    runs, what = found.start.hazard.runs, listed(map(_name, missing)) if missing else ""
    if found.first and not missing and not found.blamed:
        problem = f"With finer settings, {found.first.in_words('with them all')} No one of them "
        problem += "does that alone."
        remedy = f"Give the job {listed(_changes(study, found.tried))}."
        return NOT_CONVERGED(study.name, problem, remedy, severity="warning")
    small = {k: move for k, move in found.alone.items() if move and k not in found.blamed}
    also = ""
    if small:
        changes = listed(_changes(study, {k: v for k, v in found.tried.items() if k in small}))
        size = _percent(max(move.size for move in small.values()))
        also = f" No design motion moves by over {size} with any one of {changes}."
    return unmeasured(study, runs.why_not, what or "all the settings together", also)


def unmeasured(study: Study, why: str, what: str = "", also: str = "") -> Finding:
    problem = f"Convergence was not measured{f' for {what}' * bool(what)}: {why}.{also}"
    remedy = "Run the job at a few sites with finer settings, and compare."
    return UNMEASURED(study.name, problem, "Give a longer --timeout." if why == NO_TIME else remedy)
