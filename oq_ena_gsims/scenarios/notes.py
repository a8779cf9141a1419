"""What a reader must know about a prediction before using it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..engine import gsim_assumptions
from ..engine.gsim_facts import GMPE, innermost

#: The first of each pair cannot be less than the second.
AT_LEAST = (("rrup", "rjb"), ("rrup", "ztor"), ("rhypo", "rjb"), ("rhypo", "hypo_depth"))
#: In km, for rounding.
SLACK = 0.5
EXTENDED = "extended by our method, not published"


class Remark(NamedTuple):
    #: The scenarios that it is about.
    where: Any
    words: str
    #: Whether it puts them outside the relation's range.
    is_outside: bool = False
    #: The measures that it is about, if not all.
    imts: Collection[str] | None = None


def remarks(gsim: GMPE, imts: Sequence[str], columns: Mapping[str, Any]) -> Iterator[Remark]:
    """`columns` has a float array for each input that was read, and any others as they came."""
    x = {k: v for k, v in columns.items() if getattr(v, "dtype", None) == np.float64}
    within = gsim_assumptions.inputs_inside(gsim, imts, x)
    for each in innermost(gsim):
        about = [imt for imt in imts if any(each is one for one in innermost(gsim, imt))]
        for name, (low, high) in gsim_assumptions.limits(each).items() if about else ():
            if name in within:
                where = (within[name] < low) | (within[name] > high)
                yield Remark(where, f"{name} outside {low:g} to {high:g}", True, about)
    for more, less in AT_LEAST:
        if more in x and less in x and more in gsim.REQUIRES_DISTANCES:
            yield Remark(x[more] < x[less] - SLACK, f"{more} cannot be less than {less}", True)

    if extended := [i for i in imts if gsim_assumptions.is_extended(gsim, i)]:
        yield Remark(True, EXTENDED, imts=extended)

    velocity = getattr(gsim, "DEFINED_FOR_REFERENCE_VELOCITY", None)
    if "vs30" in columns and "vs30" not in gsim.REQUIRES_SITES_PARAMETERS:
        own = f": it is for {velocity:.0f} m/s" if velocity else ""
        yield Remark(True, f"{type(gsim).__name__} does not read vs30{own}")
    for option in getattr(gsim, "OPTIONS", ()):
        if option.name in columns:  # a column called site is usually just the sites' names
            unused = [str(v).lower() for v in option.values if v != gsim.options[option.name]]
            cells = np.char.lower(np.char.strip(np.asarray(columns[option.name], str)))
            yield Remark(
                np.isin(cells, unused), f"the column {option.name} does not set that option"
            )
    for name, words, where in gsim_assumptions.faults(gsim, imts, within):
        yield Remark(where, f"the engine's {name} has {words}")


def in_words(
    possible: Sequence[Remark], states_range: bool, imts: Sequence[str], rows: int
) -> tuple[list[list[tuple[str, str]]], np.ndarray]:
    """For each measure, the (in_range, note) of each kind of scenario. And each scenario's kind."""
    wheres = [np.broadcast_to(each.where, rows) for each in possible]
    examples, kind = np.zeros(min(rows, 1), int), np.zeros(rows, int)
    for where in wheres:
        if where.any() and not where.all():
            _, examples, kind = np.unique(2 * kind + where, return_index=True, return_inverse=True)

    def text(imt: str, row: int) -> tuple[str, str]:
        here = (each for each, where in zip(possible, wheres, strict=True) if where[row])
        made = [each for each in here if each.imts is None or imt in each.imts]
        within = "yes" if states_range else "unknown"
        words = "; ".join(dict.fromkeys(each.words for each in made))
        return "no" if any(each.is_outside for each in made) else within, words

    return [[text(imt, row) for row in examples] for imt in imts], kind
