"""Rules for the ground that a model stands for, and the ground that the job puts it on."""

import re
from collections.abc import Iterator

import numpy as np

from ..check.job import Job
from ..check.job.gsim_sets import Branch, BranchSet
from ..check.job.sites import amplified_from
from ..engine import gsim_facts, trial_ruptures, wrappers
from ..engine.builtin_equivalents import advice
from ..engine.wrappers import Layer
from .branch_notes import Note
from .gsim_rules import give, offers, weighty

Notes = Iterator[Note]

#: A site this many times softer or stiffer than another is very different, and a little.
VS30_RATIO, SLIGHT_RATIO = 1.3, 1.1
#: Above this, in m/s, all rock counts as hard.
HARD_ROCK = 1500
#: The engine's hard-rock classes, which declare no velocity.
UNDECLARED = {
    "ToroEtAl2002": 1829,
    "Campbell2003": 2800,
    "TavakoliPezeshk2005": 2880,
    "PezeshkEtAl2011": 2000,
    "ShahjoueiPezeshk2016": 3000,
}
#: The category that the B/C boundary falls in, by a pattern for the class's whole name.
AT_760 = {
    r"(WNA_)?CampbellBozorgnia2003\w*": "soft rock",
    r"(CSZ_)?AtkinsonBoore2003S\w*": "class C",
}
#: A site is near a step in the median of over `STEP` if it is within `NEAR` below it.
STEP, NEAR = 0.1, 0.02


def reads_vs30(layer: Layer) -> bool:
    """Whether a model's median can depend on vs30. A wrapper may ask for it and not use it."""
    if not layer.inner:
        return "vs30" in layer.gsim.REQUIRES_SITES_PARAMETERS
    return any(p.rock for p in wrappers.passages(layer)) or any(map(reads_vs30, layer.inner))


def velocity(layer: Layer) -> float | None:
    """The vs30 that a model with a fixed site stands for, if that is known."""
    if layer.inner:
        return velocity(layer.inner[0])
    declared = getattr(layer.gsim, "DEFINED_FOR_REFERENCE_VELOCITY", None)
    return declared or UNDECLARED.get(type(layer.gsim).__name__)


def _ratio(a: np.ndarray | float, b: float, cap: float = np.inf) -> np.ndarray:
    return np.exp(np.abs(np.log(np.minimum(a, cap) / min(b, cap))))


def _mismatch(rock: np.ndarray | float, assumed: float) -> str | None:
    """How grave it is to take some rock for another."""
    if _ratio(rock, assumed, HARD_ROCK).max() > VS30_RATIO:
        return "error"
    return "warning" if _ratio(rock, assumed).max() > SLIGHT_RATIO else None


def _span(values: np.ndarray) -> str:
    return " to ".join(dict.fromkeys(f"{v:g}" for v in (values.min(), values.max())))


def _way_to(layer: Layer, vs30: np.ndarray | float, each_site: bool | None = None) -> str:
    """How to put a model with a fixed site on other ground.

    `each_site` says whether to offer that it read vs30. By default, if no fixed site suits.
    """
    while layer.inner:
        layer = layer.inner[0]
    fixed = getattr(layer.gsim, "SITE_VELOCITIES", {})
    ways = [s for s, v in fixed.items() if offers(layer, "site", s) and not _mismatch(vs30, v)][:1]
    ways += ["vs30"] * (
        offers(layer, "site", "vs30") and (not ways if each_site is None else each_site)
    )
    if not ways:
        return "Use a model for that ground, or one that reads vs30."
    return f"Give {' or '.join(give(layer, 'site', way) for way in ways)}."


def fixed_sites(job: Job, branch_set: BranchSet) -> Notes:
    if "amplification" in job.settings.inputs:
        return
    for branch, core in branch_set.uses:
        adjusted = any(p.rock for layer in branch.layers for p in wrappers.passages(layer))
        if not adjusted and not reads_vs30(core) and (own := velocity(core)):
            different = job.vs30[_ratio(job.vs30, own, HARD_ROCK) > VS30_RATIO]
            if len(different):
                frame = f"The job's vs30 of {_span(different)} m/s is ignored: {{}}."
                remedy = _way_to(core, job.vs30, each_site=True)
                if core.name in ("ToroEtAl2002", "Campbell2003"):
                    remedy = advice(core.gsim, weighty(branch, core), job.vs30)
                    remedy += ' That is the same hard-rock model, and takes site = "vs30" or "bc".'
                yield Note("warning", branch, core, frame, f"is for {own:.0f} m/s", remedy)


def site_terms(job: Job, branch_set: BranchSet) -> Notes:
    for branch in branch_set.branches:
        for wrapper in branch.layers:
            passages = list(wrappers.passages(wrapper))
            terms = [passage for passage in passages if passage.rock]
            if len(terms) > 1:
                clause = f"adds both {' and '.join(term.name for term in terms)}"
                yield Note("error", branch, wrapper, "{}.", clause, "Keep one site term.")
            for term in terms:
                yield from _under_a_term(branch, wrapper.inner[0], term)
            needed = set(wrapper.inner[0].gsim.requires()) if passages else set()
            for passage in passages:
                for name in sorted(
                    passage.replaced.keys() & needed - ({"vs30"} if terms else set())
                ):
                    clause = f"does not pass {name} on to {wrapper.inner[0].label}"
                    yield Note("error", branch, wrapper, "{}.", clause, "Use another wrapper.")


def _under_a_term(branch: Branch, inner: Layer, term: wrappers.Passage) -> Notes:
    assumed = term.rock or 0
    frame = f"{term.name} starts from rock of {assumed:g} m/s, and {{}}."
    if not reads_vs30(inner):
        if (own := velocity(inner)) is None:
            remedy = f"Check in its paper that it is for {assumed:g} m/s."
            yield Note("warning", branch, inner, frame, "declares no rock", remedy)
        elif severity := _mismatch(own, assumed):
            clause = f"is for {own:.0f} m/s"
            remedy = _way_to(
                inner, assumed, None if term.replaced.get("vs30") == assumed else False
            )
            yield Note(severity, branch, inner, frame, clause, remedy)
    elif "vs30" not in term.replaced:
        clause = "has already applied its own"
        yield Note("error", branch, inner, frame, clause, "Keep one site term.")
    elif severity := _mismatch(term.replaced["vs30"], assumed):
        clause = f"is computed under it at {term.replaced['vs30']:g} m/s"
        remedy = f"Use a model with a fixed site of {assumed:g} m/s, or no site term."
        yield Note(severity, branch, inner, frame, clause, remedy)


def amplification(job: Job, branch_set: BranchSet) -> Notes:
    """The engine refuses only rock that is declared softer than the factors', and not always."""
    if not (assumed := amplified_from(job.settings)):
        return
    file = job.shown(job.settings.inputs["amplification"])
    frame = f"The factors in {file} start from rock of {assumed:g} m/s, and {{}}."
    explains = "DEFINED_FOR_REFERENCE_VELOCITY=|different from vs30_ref"
    for branch in filter(Branch.weight, branch_set.branches):
        layer = branch.layers[0]
        if reads_vs30(layer):
            if len(job.vs30) and (severity := _mismatch(job.vs30, assumed)):
                clause = f"is computed at the sites' vs30 of {_span(job.vs30)} m/s"
                remedy = f"Give the sites the rock's vs30, {assumed:g}: the factors add the soil."
                yield Note(severity, branch, layer, frame, clause, remedy, _if(severity, explains))
            continue
        for core in branch.cores:
            if (own := velocity(core)) is None:
                remedy = f"Check in its paper that it is for {assumed:g} m/s."
                yield Note("warning", branch, core, frame, "declares no rock", remedy)
            elif severity := _mismatch(own, assumed):
                remedy = f"{_way_to(core, assumed)} Or use factors from {own:.0f} m/s."
                clause = f"is for {own:.0f} m/s"
                yield Note(severity, branch, core, frame, clause, remedy, _if(severity, explains))


def _if(severity: str, explains: str) -> str | None:
    return explains if severity == "error" else None


def steps(job: Job, branch_set: BranchSet) -> Notes:
    """Sites on the soft side of a step in a model's median, found by measuring it."""
    vs30 = job.vs30[job.vs30 < 5000]
    for branch, core in branch_set.uses if len(vs30) else ():
        if wrappers.fed_vs30(branch.layers) or not reads_vs30(core):
            continue
        name = type(core.gsim).__name__
        category = next((c for pattern, c in AT_760.items() if re.fullmatch(pattern, name)), None)
        if category and 760 in vs30:
            site = "generic_rock" if gsim_facts.is_vertical(core.gsim) else "bc"
            remedy = (
                f"Give {give(core, 'site', site)}."
                if offers(core, "site", site)
                else "If the sites are meant to be B/C rock, give them a vs30 in the class above."
            )
            clause = f"puts a vs30 of 760 m/s in {category}"
            yield Note("warning", branch, core, "{}, not on the B/C boundary.", clause, remedy)
        others = vs30[vs30 != 760] if category else vs30
        if len(others) and (found := _step(job, core, weighty(branch, core), others)):
            near, at, change = found
            remedy = "Check which side of the step those sites are on, or give both sides weight."
            if offers(core, "site", "vs30_smooth"):
                remedy += (
                    f" With {give(core, 'site', 'vs30_smooth')}, a method of ours, it has none."
                )
            frame = f"A vs30 of {_span(near)} m/s is just below a step: {{}}."
            clause = f"changes its median by up to {change:+.0%} at {at:g} m/s"
            yield Note("warning", branch, core, frame, clause, remedy)


def _step(
    job: Job, core: Layer, imts: list[str], vs30: np.ndarray
) -> tuple[np.ndarray, float, float] | None:
    grid = np.arange(np.floor(vs30[0]), vs30[-1] * (1 + NEAR) + 1, 0.5)
    sites = {k: v[np.zeros(len(grid), int)] for k, v in job.sites.extremes().items()}
    where = {"ruptures": trial_ruptures.RUPTURES[1:2], "distances": [18.0]}
    if (out := trial_ruptures.motions(core.gsim, imts, sites | {"vs30": grid}, **where)) is None:
        return None
    jumps = np.diff(out[0])
    for i in np.flatnonzero(np.abs(jumps).max(axis=0) > STEP):
        if len(near := vs30[(vs30 < grid[i + 1]) & (vs30 > grid[i] * (1 - NEAR))]):
            at = grid[i] if grid[i] % 1 == 0 else grid[i + 1]
            return near, at, np.expm1(jumps[np.abs(jumps[:, i]).argmax(), i])
    return None


RULES = (fixed_sites, site_terms, amplification, steps)
