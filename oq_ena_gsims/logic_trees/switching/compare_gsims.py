"""Measure how a model changes when our classes replace the engine's in it, and find the causes."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from openquake.hazardlib.const import IMC
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.gsim.multi import MultiGMPE
from openquake.hazardlib.imt import SA, from_string

from ...core.periods import kind
from ...core.relation import Relation
from ...engine.builtin_errors import CHOICES, KNOWN_ERRORS, touching
from ...engine.evaluation import new_context_maker
from ...engine.layers import unwrap

Rows = dict[str, np.ndarray]

#: In percent. A larger difference needs a cause.
LIMIT = 1.0
#: Tried beside the periods of our tables, since jobs also ask between the rows.
PERIODS = (
    *(0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.75),
    *(1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10),
)
#: Measured apart, because a paper may give a period for only one of them.
GROUNDS = {"soil": (170, 300, 400, 550), "rock": (760, 800, 2000)}
#: From the surface trace, in km; positive on the hanging wall.
OFFSETS = (-20, -5, -1, 1, 5, 12, 20, 30, 50, 80, 120, 200, 300, 500, 1000)
#: The rake, dip, ztor and hypo_depth of each rupture. Only subduction relations read the last.
RUPTURES = ((0, 90, 0, 10), (0, 90, 5, 25), (90, 45, 0, 40), (90, 60, 5, 20), (-90, 55, 3, 80))
WIDTH = 12.0
#: What some wrappers read. Any other input keeps the engine's default.
BASIN = {"z1pt0": 100.0, "z2pt5": 2.0}


class NewModelFails(ValueError):
    """The old model can be computed, and the new one cannot."""


class Largest(NamedTuple):
    """The largest difference, in percent of the old value, and the scenario that gives it."""

    percent: float
    where: str

    def __str__(self) -> str:
        if abs(self.percent) < 0.005:
            return "the same"
        if self.percent >= 900:
            return f"{1 + self.percent / 100:.3g} times at {self.where}"
        return f"{self.percent:+.{2 if abs(self.percent) < 1 else 1}f}% at {self.where}"


class Difference(NamedTuple):
    median: Largest
    sigma: Largest
    #: Of the differences over `LIMIT`.
    causes: tuple[str, ...]
    #: The largest of those for which no cause is known.
    unexplained: Largest | None
    #: What the old model gives and the new does not, as "SA(4.0)" or "SA(4.0) on rock".
    lost: tuple[str, ...]
    #: What else a job may notice.
    notes: tuple[str, ...]


def difference(old: GMPE, new: GMPE) -> Difference:
    """Raises ValueError if the engine cannot compute both for any intensity measure."""
    imts, rows = _measures(old, new), _scenarios(new)
    before = _motions(old, imts, rows)
    try:
        after = _motions(new, imts, rows)
    except ValueError as error:
        raise NewModelFails(str(error)) from error
    with np.errstate(all="ignore"):
        percent = 100 * np.array([np.expm1(after[0] - before[0]), after[1] / before[1] - 1])
    percent[~np.isfinite(before) | np.isnan(after)] = np.nan
    if np.isnan(percent[0]).all():
        raise ValueError("there is no intensity measure that both give")
    percent = np.nan_to_num(percent)

    size = abs(percent).max(axis=0)
    over = size > LIMIT
    causes = {words: over & cells for words, cells in _causes(old, imts, rows, size)}
    for words in list(causes)[::-1]:  # keep those that explain something that no other does
        others = sum((cells for other, cells in causes.items() if other != words), over * 0)
        if not (causes[words] & (others == 0)).any():
            del causes[words]
    rest = percent * (over & (sum(causes.values(), over * 0) == 0))

    def largest(values: np.ndarray) -> Largest:
        m, n = np.unravel_index(np.argmax(abs(values)), values.shape)
        return Largest(float(values[m, n]), _in_words(imts[m], rows, int(n), old, new))

    return Difference(
        median=largest(percent[0]),
        sigma=largest(percent[1]),
        causes=tuple(causes),
        unexplained=largest(rest[0] if rest[0].any() else rest[1]) if rest.any() else None,
        lost=tuple(_lost(imts, rows, np.isfinite(before[0]), np.isfinite(after[0]))),
        notes=tuple(_notes(old, new)),
    )


def worst(parts: Sequence[Difference]) -> Difference:
    """One difference that covers several."""

    def largest(each: list[Largest]) -> Largest:
        return max(each, key=lambda one: abs(one.percent))

    def joined(each: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(itertools.chain(*each)))

    unexplained = [part.unexplained for part in parts if part.unexplained]
    return Difference(
        median=largest([part.median for part in parts]),
        sigma=largest([part.sigma for part in parts]),
        causes=joined(part.causes for part in parts),
        unexplained=largest(unexplained) if unexplained else None,
        lost=joined(part.lost for part in parts),
        notes=joined(part.notes for part in parts),
    )


def _inside(gsim: GMPE) -> list[GMPE]:
    return [layer.gsim for layer in unwrap(gsim).walk()]


def _measures(old: GMPE, new: GMPE) -> list[str]:
    ours = [gsim for gsim in _inside(new) if isinstance(gsim, Relation)]
    periods = {imt.period for gsim in ours for imt in gsim.COEFFS.rows if imt.period}
    periods |= set(map(float, PERIODS))
    named = [imt for gsim in _inside(old) if isinstance(gsim, MultiGMPE) for imt in gsim]
    declared = {t.__name__ for g in _inside(old) for t in g.DEFINED_FOR_INTENSITY_MEASURE_TYPES}
    others = [imt for imt in ("PGV", "AvgSA") if imt in declared]
    if "AvgSA" in declared:
        others += [f"AvgSA({T})" for T in (0.2, 0.5, 1.0)]
    spectrum = [SA(T).string for T in sorted(periods)]
    return list(dict.fromkeys(from_string(m).string for m in ["PGA", *spectrum, *others, *named]))


def _scenarios(new: GMPE) -> Rows:
    """Sites across some ruptures, at the magnitudes that our relations in a model are valid for."""
    ranges = [each.VALID_RANGE for each in _inside(new) if isinstance(each, Relation)]
    low, high = max(r["mag"][0] for r in ranges), min(r["mag"][1] for r in ranges)
    mags = [M for M in np.arange(4.5, 9.1, 0.5) if low <= M <= high]
    # Jobs reach far past the 60 to 100 km that the western papers claim.
    reach = max(300, *(r[k][1] for r in ranges for k in ("rrup", "rjb", "rhypo") if k in r))
    offsets = [rx for rx in OFFSETS if rx <= reach]
    grid = itertools.product(mags, sum(GROUNDS.values(), ()), offsets, RUPTURES)
    names = ("mag", "vs30", "rx", "rake", "dip", "ztor", "hypo_depth")
    x = dict(zip(names, np.array([(*row[:3], *row[3]) for row in grid], float).T, strict=True))
    cos, sin = np.cos(np.radians(x["dip"])), np.sin(np.radians(x["dip"]))
    down_dip = np.clip(x["rx"] * cos - x["ztor"] * sin, 0, WIDTH)
    x["rrup"] = np.hypot(x["rx"] - down_dip * cos, x["ztor"] + down_dip * sin)
    x["rjb"] = abs(x["rx"] - np.clip(x["rx"], 0, WIDTH * cos))
    x["repi"] = abs(x["rx"] - WIDTH / 2 * cos)
    x["rhypo"] = np.hypot(x["repi"], x["ztor"] + WIDTH / 2 * sin)
    return x | {k: np.full_like(cos, v) for k, v in {"ry0": 0, "width": WIDTH, **BASIN}.items()}


def _motions(gsim: GMPE, imts: Sequence[str], rows: Rows) -> np.ndarray:
    """The ln median and the sigma, as (2, measures, rows), with NaN for what is not given."""
    # The engine's own context, which lacks any input that a wrapper fails to ask for.
    ctx = new_context_maker([gsim], {"imtls": {"PGA": [0]}}).new_ctx(len(rows["mag"]))
    for name in rows.keys() & set(ctx.dtype.names):
        ctx[name] = rows[name]

    def compute(measures: Sequence[int], at: np.ndarray) -> np.ndarray:
        out = np.zeros((4, len(measures), len(at)))
        with np.errstate(all="ignore"):
            gsim.compute(ctx[at], [from_string(imts[m]) for m in measures], *out)
        return out[:2]

    motions = np.full((2, len(imts), len(ctx)), np.nan)
    is_by_measure = any(isinstance(each, MultiGMPE) for each in _inside(gsim))
    errors = []
    for velocities in GROUNDS.values():
        ground = np.flatnonzero(np.isin(rows["vs30"], velocities))
        given = []
        for m in range(len(imts)):
            try:
                compute([m], ground[:2])
                given.append(m)
            except Exception as error:  # the engine's classes raise whatever their code runs into
                errors.append(error)
        for M in np.unique(rows["mag"]) if given else ():  # one at a time, as the engine does
            at = ground[rows["mag"][ground] == M]
            try:
                for some in [[m] for m in given] if is_by_measure else [given]:
                    motions[np.ix_(range(2), some, at)] = compute(some, at)
            except Exception as error:
                raise ValueError(f"{type(error).__name__}: {error}") from error
    if len(errors) == len(GROUNDS) * len(imts):
        plainest = min(errors, key=lambda error: isinstance(error, KeyError))
        raise ValueError(f"{type(plainest).__name__}: {plainest}")
    return motions


def _causes(
    old: GMPE, imts: Sequence[str], rows: Rows, size: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    """Each known difference of the classes in a model, and the (IMTs, rows) that it explains."""
    is_average = np.array([kind(from_string(imt)) == "AvgSA" for imt in imts])
    found: dict[str, np.ndarray] = {}
    for layer in unwrap(old, imts).walk():
        gsim, own = layer.gsim, list(layer.asked)
        for error, touched, where in touching(KNOWN_ERRORS + CHOICES, gsim, own, rows):
            words = f"{type(gsim).__name__}: {error.problem}"
            cells = np.outer(np.isin(imts, touched) | is_average, rows["mag"] * 0 + where) > 0
            if error.shows(layer):
                found[words] = cells & (size <= error.explains) | found.get(words, False)
    yield from found.items()


def _lost(imts: Sequence[str], rows: Rows, before: np.ndarray, after: np.ndarray) -> Iterator[str]:
    for m, imt in enumerate(imts):
        lost = before[m] & ~after[m]
        grounds = [
            name for name, vs30 in GROUNDS.items() if np.isin(rows["vs30"][lost], vs30).any()
        ]
        if grounds:
            yield f"{imt} on {grounds[0]}" if len(grounds) == 1 else imt


def _notes(old: GMPE, new: GMPE) -> Iterator[str]:
    if "rx" in new.REQUIRES_DISTANCES - old.REQUIRES_DISTANCES:
        yield "Ours also reads rx, so the job must not set minimum_distance, which overwrites it."
    before, after = (gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT for gsim in (old, new))
    if before != after and isinstance(before, IMC) and isinstance(after, IMC):
        yield (
            f'Ours declares its component "{after.value}", not "{before.value}". That changes '
            "sigma in a job with horiz_comp_to_geom_mean."
        )


def _in_words(imt: str, rows: Rows, n: int, gsim: GMPE, new: GMPE) -> str:
    distance = min(gsim.REQUIRES_DISTANCES & {"rrup", "rjb", "rhypo"}, default="rrup", key=len)
    read = {*gsim.requires(), *new.requires()}
    others = (f"{k} {rows[k][n]:g}" for k in ("vs30", "rake", "dip") if k in read)
    return ", ".join(
        [imt, f"M {rows['mag'][n]:g}", f"{distance} {rows[distance][n]:.0f} km", *others]
    )
