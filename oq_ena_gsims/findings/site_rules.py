"""Rules that compare a ground-motion model's site condition with the sites that it is used on."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..engine import trial_ruptures, wrapper_effects
from ..engine.builtin_equivalents import advice
from ..engine.gsim_assumptions import VS30_RATIO, component, fixed_vs30, reads_vs30, vs30_ratio
from ..engine.layers import Layer, relation_name
from .applying import rule
from .branch_notes import BranchNote
from .codes import Code, Input, declare
from .gsim_rules import give, offers
from .study import GsimBranch, GsimSet, Study, span

Notes = Iterator[BranchNote]

#: A site this many times softer or stiffer than another is a little different.
SLIGHT_RATIO = 1.1
#: In m/s. The eastern papers give velocities from this up for the same glaciated rock.
EASTERN_HARD_ROCK = 1800
#: The category that the B/C boundary falls in, by a pattern for the class's whole name.
AT_760 = {
    r"(WNA_)?CampbellBozorgnia2003\w*": "soft rock",
    r"(CSZ_)?AtkinsonBoore2003S\w*": "class C",
}
#: A site is near a step in the median of over `STEP` if it is within `NEAR` below it.
STEP, NEAR = 0.1, 0.02

VS30_IGNORED = declare(
    "vs30-ignored",
    "Site conditions",
    warning="a model is for one Vs30, and a site's differs by a factor of over 1.3",
)
VS30_NEAR_STEP = declare(
    "vs30-near-step",
    "Site conditions",
    warning="Vs30 is within 2% below a class boundary at which the median jumps by over 10%",
    reader="The site's Vs30 is just below a class boundary in {models}, so a slightly higher Vs30 "
    "would change the motions by a step.",
)
SITE_CLASS_AT_760 = declare(
    "site-class-at-760",
    "Site conditions",
    warning="the model puts 760 m/s in soft rock or class C, not on the B/C boundary",
    reader="A Vs30 of 760 m/s is taken for softer ground than the B/C boundary in {models}.",
)
SITE_TERM_TWICE = declare(
    "site-term-twice",
    "Site conditions",
    error="a site term is added to another, or to a model that is already for softer ground",
    warning="that ground is only slightly softer",
    reader="Site amplification is counted twice in {models}.",
)
SITE_TERM_ROCK = declare(
    "site-term-rock",
    "Site conditions",
    error="a site term starts from other rock than the model's, by a factor of over 1.3 in Vs30",
    warning="by over 1.1",
    information="both are eastern hard rock",
    reader="The site amplification starts from other rock than that of {models}.",
)
SITE_TERM_REFERENCE = declare(
    "site-term-reference",
    "Site conditions",
    error="a nonlinear site term's reference Vs30 is not its model's rock",
    reader="The soil's nonlinear response is computed from the wrong rock motion in {models}.",
)
INPUT_DROPPED = declare(
    "input-dropped",
    "Ground-motion models",
    error="a wrapper does not pass on a site or rupture parameter",
    reader="A property of the site or the rupture does not reach {models}.",
)
AMPLIFICATION_ROCK = declare(
    "amplification-rock",
    "Site conditions",
    error="the amplification factors start from other rock than the model's, by a factor of over "
    "1.3 in Vs30",
    warning="by over 1.1",
    needs=Input.SETTINGS,
)
ROCK_UNDECLARED = declare(
    "rock-undeclared",
    "Site conditions",
    warning="an amplified model does not say which rock it is for",
    reader="It could not be confirmed that the site amplification starts from the rock of "
    "{models}.",
)


def _mismatch(rock: np.ndarray | float, assumed: float) -> str | None:
    """How grave it is to take some rock for another."""
    if vs30_ratio(rock, assumed).max() > VS30_RATIO:
        return "error"
    return "warning" if vs30_ratio(rock, assumed, np.inf).max() > SLIGHT_RATIO else None


def _term_mismatch(rock: float, assumed: float) -> str | None:
    """A site term from hard rock is meant for any of the eastern hard-rock models."""
    severity = _mismatch(rock, assumed)
    return "information" if severity and min(rock, assumed) >= EASTERN_HARD_ROCK else severity


def _way_to(
    layer: Layer,
    vs30: np.ndarray | float,
    each_site: bool | None = None,
    suits: Callable[[Any, float], bool] = lambda rock, fixed: not _mismatch(rock, fixed),
) -> str:
    """How to put a model with a fixed site on other ground.

    `each_site` says whether to offer that it read vs30. By default, if no fixed site suits.
    """
    while layer.inner:
        layer = layer.inner[0]
    if layer.simulation:
        return _simulate_again(layer, vs30)
    fixed = getattr(layer.gsim, "SITE_VELOCITIES", {})
    ways = [s for s, v in fixed.items() if offers(layer, "site", s) and suits(vs30, v)][:1]
    ways += ["vs30"] * (
        offers(layer, "site", "vs30") and (not ways if each_site is None else each_site)
    )
    if not ways:
        return (
            "Use a ground-motion model for that site condition"
            f"{', or one that reads vs30' * (each_site is not False)}."
        )
    return f"Give {' or '.join(give(layer, 'site', way) for way in ways)}."


def _simulate_again(table: Layer, vs30: np.ndarray | float) -> str:
    inputs = f"inputs = {{vs30 = {np.min(vs30):g}}}"
    each = " A table serves one vs30." * bool(np.ptp(vs30))
    if table.host and reads_vs30(table.host):
        return f"Simulate the table again with {inputs}.{each}"
    if offers(table.origin, "site", "vs30"):
        name = relation_name(table.origin.gsim)
        return f'Simulate the table again from {name} with site = "vs30", and {inputs}.{each}'
    return f"Simulate the table again with the amplification of that site.{each}"


@rule(VS30_IGNORED, per="branch")
def fixed_sites(study: Study, gsim_set: GsimSet) -> Notes:
    if study.settings and "amplification" in study.settings.inputs:
        return
    for branch, core in gsim_set.uses:
        terms = wrapper_effects.site_terms(branch.layer)
        if terms or reads_vs30(core) or not (own := fixed_vs30(core)):
            continue
        if len(different := study.vs30[vs30_ratio(study.vs30, own) > VS30_RATIO]):
            words, where = study.on_sites(different)
            remedy = _way_to(core, study.vs30, each_site=True)
            if core.name in ("ToroEtAl2002", "Campbell2003"):
                remedy = advice(core.gsim, branch.counted(core), study.vs30, site="vs30")
            frame, clause = (
                f"The {words} is ignored. {{}}.",
                f"does not read vs30: it is for {own:.0f} m/s",
            )
            reader = (
                f"The motions of {{models}} are for other ground than a Vs30 of {span(different)}"
            )
            yield BranchNote(
                VS30_IGNORED,
                branch,
                core,
                frame,
                clause,
                remedy,
                where=where,
                reader=f"{reader} m/s.",
            )


@rule(
    SITE_TERM_TWICE,
    SITE_TERM_ROCK,
    SITE_TERM_REFERENCE,
    ROCK_UNDECLARED,
    INPUT_DROPPED,
    per="branch",
)
def site_terms(study: Study, gsim_set: GsimSet) -> Notes:
    for branch in gsim_set.branches:
        for wrapper in branch.layer.walk():
            passages = wrapper_effects.passages(wrapper)
            terms = [passage for passage in passages if passage.rock]
            if len(terms) > 1:
                clause = f"adds both {' and '.join(term.name for term in terms)}"
                yield BranchNote(
                    SITE_TERM_TWICE, branch, wrapper, "{}.", clause, "Keep one site term."
                )
            for term in terms:
                yield from _under_a_term(branch, wrapper, term)
            needed = set(wrapper.inner[0].gsim.requires()) if passages else set()
            for passage in passages:
                for name in sorted(
                    passage.replaced.keys() & needed - ({"vs30"} if terms else set())
                ):
                    clause = f"does not pass {name} on to {wrapper.inner[0].label}"
                    yield BranchNote(
                        INPUT_DROPPED, branch, wrapper, "{}.", clause, "Use another wrapper."
                    )


def _under_a_term(branch: GsimBranch, wrapper: Layer, term: wrapper_effects.Passage) -> Notes:
    inner, assumed = wrapper.inner[0], term.rock or 0
    # A nonlinear term is also told which rock its model's shaking is on.
    is_misled = bool(term.shaking_vs30 and _mismatch(term.shaking_vs30, assumed) == "error")
    option = [k[-1] for k, v in wrapper.spec.leaves() if term.name in k and v == term.shaking_vs30]
    reference = f" Give {term.name} {option[0]} = {assumed:g}." if is_misled and option else ""

    way_to = partial(
        _way_to, inner, assumed, suits=lambda a, b: _term_mismatch(a, b) in (None, "information")
    )

    def note(code: Code, severity: str, clause: str, remedy: str) -> BranchNote:
        frame = f"{term.name} starts from rock of {assumed:g} m/s, and {{}}."
        return BranchNote(
            code, branch, inner, frame, clause, (remedy + reference).strip(), severity
        )

    if not reads_vs30(inner):
        own = fixed_vs30(inner)
        severity = own and _term_mismatch(own, assumed)
        if own is None:
            remedy = f"Check in its paper that it is for {assumed:g} m/s."
            yield note(ROCK_UNDECLARED, "warning", "does not say which rock it is for", remedy)
        elif severity in ("error", "warning"):
            each_site = None if term.replaced.get("vs30") == assumed else False
            code = SITE_TERM_TWICE if own < assumed / VS30_RATIO else SITE_TERM_ROCK
            yield note(code, severity, f"is for {own:.0f} m/s", way_to(each_site))
        elif is_misled:
            clause = (
                f"is for {own:.0f} m/s, but the term's nonlinear part is told that those motions "
                f"are on {term.shaking_vs30:g} m/s"
            )
            yield note(SITE_TERM_REFERENCE, "error", clause, "")
        elif severity:
            yield note(SITE_TERM_ROCK, severity, f"is for {own:.0f} m/s", "Both are hard rock.")
    elif "vs30" not in term.replaced:
        remedy = f"Keep one site term. {way_to(False)}"
        yield note(SITE_TERM_TWICE, "error", "has already applied its own", remedy)
    elif severity := _mismatch(term.replaced["vs30"], assumed):
        clause = f"is computed under it at {term.replaced['vs30']:g} m/s"
        code = SITE_TERM_TWICE if term.replaced["vs30"] < assumed else SITE_TERM_ROCK
        yield note(code, severity, clause, way_to(False))


@rule(AMPLIFICATION_ROCK, ROCK_UNDECLARED, per="branch", needs=Input.SETTINGS)
def amplification(study: Study, gsim_set: GsimSet) -> Notes:
    """The engine refuses only rock that is declared softer than the factors', and not always."""
    if not (assumed := study.amplified_from):
        return
    file = study.shown(study.settings.inputs["amplification"])
    frame = f"The factors in {file} start from rock of {assumed:g} m/s, and {{}}."
    reader = (
        f"The soil's amplification factors start from rock of {assumed:,g} m/s, which is not the "
        "rock of {models}."
    )
    engine_says = "DEFINED_FOR_REFERENCE_VELOCITY=|different from vs30_ref"
    for branch in filter(GsimBranch.weight, gsim_set.branches):
        layer = branch.layer
        if reads_vs30(layer):
            if len(study.vs30) and (severity := _mismatch(study.vs30, assumed)):
                clause = f"is computed at the sites' vs30 of {span(study.vs30)} m/s"
                remedy = f"Give the sites the rock's vs30, {assumed:g}: the factors add the soil."
                yield BranchNote(
                    AMPLIFICATION_ROCK,
                    branch,
                    layer,
                    frame,
                    clause,
                    remedy,
                    severity=severity,
                    engine_says=_if(severity, engine_says),
                    reader=reader,
                )
            continue
        for core in branch.cores:
            if (own := fixed_vs30(core)) is None:
                remedy = f"Check in its paper that it is for {assumed:g} m/s."
                yield BranchNote(
                    ROCK_UNDECLARED,
                    branch,
                    core,
                    frame,
                    "does not say which rock it is for",
                    remedy,
                )
            elif severity := _mismatch(own, assumed):
                remedy = f"{_way_to(core, assumed)} Or use factors from {own:.0f} m/s."
                clause = f"is for {own:.0f} m/s"
                yield BranchNote(
                    AMPLIFICATION_ROCK,
                    branch,
                    core,
                    frame,
                    clause,
                    remedy,
                    severity=severity,
                    engine_says=_if(severity, engine_says),
                    reader=reader,
                )


def _if(severity: str, engine_says: str) -> str | None:
    return engine_says if severity == "error" else None


@rule(SITE_CLASS_AT_760, VS30_NEAR_STEP, per="branch")
def steps(study: Study, gsim_set: GsimSet) -> Notes:
    """Sites on the soft side of a step in a model's median, found by measuring it."""
    vs30 = study.vs30[study.vs30 < 5000]
    for branch, core in gsim_set.uses if len(vs30) else ():
        if wrapper_effects.fed_vs30(branch.layer) or not reads_vs30(core):
            continue
        name = type(core.gsim).__name__
        category = next((c for pattern, c in AT_760.items() if re.fullmatch(pattern, name)), None)
        if category and 760 in vs30:
            site = "generic_rock" if component(core) == "vertical" else "bc"
            remedy = (
                f"Give {give(core, 'site', site)}."
                if offers(core, "site", site)
                else "If the sites are meant to be B/C rock, give them a vs30 in the class above."
            )
            clause = f"puts a vs30 of 760 m/s in {category}"
            yield BranchNote(
                SITE_CLASS_AT_760,
                branch,
                core,
                "{}, not on the B/C boundary.",
                clause,
                remedy,
                where=study.on_sites(np.array([760]))[1],
            )
        others = vs30[vs30 != 760] if category else vs30
        for near, at, change in _steps(study, core, branch.counted(core), others):
            remedy = "Check which side of the step those sites are on, or give both sides weight."
            if offers(core, "site", "vs30_smooth"):
                remedy += (
                    f" With {give(core, 'site', 'vs30_smooth')}, a method of ours, it has none."
                )
            words, where = study.on_sites(near)
            frame = f"The {words} is just below a step: {{}}."
            clause = f"changes its median by up to {change:+.0%} at {at:g} m/s"
            yield BranchNote(VS30_NEAR_STEP, branch, core, frame, clause, remedy, where=where)


def _steps(
    study: Study, core: Layer, imts: list[str], vs30: np.ndarray
) -> Iterator[tuple[np.ndarray, float, float]]:
    """The values of Vs30 that are just below each step, where that is, and its size."""
    if not len(vs30):
        return
    grid = np.arange(np.floor(vs30[0]), vs30[-1] * (1 + NEAR) + 1, 0.5)
    sites = {k: v[np.zeros(len(grid), int)] for k, v in study.sites.extremes().items()}
    where = {"ruptures": trial_ruptures.RUPTURES[1:2], "distances": [18.0]}
    if (out := trial_ruptures.motions(core.gsim, imts, sites | {"vs30": grid}, **where)) is None:
        return
    jumps = np.diff(out[0])
    for i in np.flatnonzero(np.abs(jumps).max(axis=0) > STEP):
        if len(near := vs30[(vs30 < grid[i + 1]) & (vs30 > grid[i] * (1 - NEAR))]):
            at = grid[i] if grid[i] % 1 == 0 else grid[i + 1]
            yield near, at, np.expm1(jumps[np.abs(jumps[:, i]).argmax(), i])
