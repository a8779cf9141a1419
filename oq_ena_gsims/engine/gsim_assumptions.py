"""What a ground-motion model assumes, through any wrapper or simulated table.

That is its magnitude scale, component, site condition, range, known errors and methods of ours.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from openquake.hazardlib.const import StdDev
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.imt import from_string

from .. import relations
from ..core import relation
from ..core.sites import V_REF
from . import gmpe_table, usgs_2008_classes, wrapper_effects
from .builtin_errors import KNOWN_ERRORS, Inputs, KnownError, touching
from .layers import Layer
from .trial_ruptures import needs

Limits: TypeAlias = dict[str, tuple[float, float]]

#: The engine's names for horizontal components that are well above the average.
LARGER = ("GREATER_OF_TWO_HORIZONTAL", "RotD100", "GMRotD100", "VECTORIAL", "PEAK_SRSS_HORIZONTAL")
#: The Vs30, in m/s, of the engine's hard-rock classes that declare none.
UNDECLARED_VS30 = {
    "ToroEtAl2002": 1829,
    "Campbell2003": 2800,
    "TavakoliPezeshk2005": 2880,
    "PezeshkEtAl2011": 2000,
    "ShahjoueiPezeshk2016": 3000,
    "NGAEastAUS2023GMPE": 3000,
}
#: The relation whose sites a simulation's preset stands for, by the first word of the preset.
PRESET_RELATIONS = {
    "frankel1996": "ENA_FrankelEtAl1996",
    "ab1995": "ENA_AtkinsonBoore1995",
    "ab2006": "ENA_AtkinsonBoore2006",
    "campbell2003": "ENA_Campbell2003",
}
#: Of the generic western rock of Boore and Joyner 1997, in m/s.
GENERIC_ROCK = 620.0
#: Above this Vs30, in m/s, all rock counts as hard.
HARD_ROCK = 1500
#: A site this many times softer or stiffer than another is very different.
VS30_RATIO = 1.3


def magnitude_scale(layer: Layer) -> str:
    """Mw or mLg. The engine's classes say it only in their names."""
    for each in layer.walk(built_in=True):
        if isinstance(each.gsim, relation.Relation):
            if each.gsim.options.get("magnitude") == "mLg":
                return "mLg"
        elif re.search("Mblg|AtkinsonBoore1995GSC", f"{each.name} {_scale_option(each.gsim)}"):
            return "mLg"
    return "Mw"


def _scale_option(gsim: GMPE) -> str:
    return f"{type(gsim).__name__} {getattr(gsim, 'mag_eq', '')}"


def declared_component(layer: Layer) -> Any:
    """One of the engine's `IMC`, or "" if the model declares none."""
    gsim = layer.gsim
    if not gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT or gmpe_table.is_plain(gsim):
        gsim = layer.cores()[0].origin.gsim  # a wrapper that declares none, or a table
    return gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT


def component(layer: Layer) -> str:
    """The word vertical, larger or average: the last two are of the horizontal components."""
    name = getattr(declared_component(layer), "name", "")
    return "vertical" if name == "VERTICAL" else "larger" if name in LARGER else "average"


def has_sigma_parts(gsim: GMPE) -> bool:
    """Whether a model gives between- and within-event sigmas."""
    return StdDev.INTER_EVENT in gsim.DEFINED_FOR_STANDARD_DEVIATION_TYPES


def tectonic_region(layer: Layer) -> str | None:
    """None for someone else's table, which does not say."""
    for table in filter(gmpe_table.is_plain, layer.tables()):  # its class says active crust
        return gmpe_table.tectonic_region(table)
    declared = layer.gsim.DEFINED_FOR_TECTONIC_REGION_TYPE
    return getattr(declared, "value", declared)


def reads_vs30(layer: Layer) -> bool:
    """Whether the median can depend on Vs30. A wrapper may ask for it and not use it."""
    if not layer.inner:
        return "vs30" in layer.gsim.REQUIRES_SITES_PARAMETERS
    terms = any(passage.rock for passage in wrapper_effects.passages(layer))
    return terms or any(map(reads_vs30, layer.inner))


def fixed_vs30(layer: Layer) -> float | None:
    """The Vs30 that a model with a fixed site condition stands for, if that is known."""
    if layer.inner:
        return fixed_vs30(layer.inner[0])
    if layer.simulation:
        return _simulated_vs30(layer)
    if usgs_2008_classes.is_on_hard_rock(layer):
        return usgs_2008_classes.HARD_ROCK_VS30
    declared = getattr(layer.gsim, "DEFINED_FOR_REFERENCE_VELOCITY", None)
    return declared or UNDECLARED_VS30.get(type(layer.gsim).__name__)


def vs30_ratio(a: np.ndarray | float, b: float, cap: float = HARD_ROCK) -> np.ndarray:
    """How many times stiffer one site is than another, either way. All above `cap` are alike."""
    return np.exp(np.abs(np.log(np.minimum(a, cap) / min(b, cap))))


def _simulated_vs30(layer: Layer) -> float | None:
    model = layer.simulation
    if not hasattr(model, "relation"):
        return _profile_vs30(model)
    if not layer.host:
        return None
    own = model.inputs.get("vs30") if reads_vs30(layer.host) else fixed_vs30(layer.host)
    if _profile(model.host) == _profile(model.target):  # only kappa, the path or the source differ
        return own
    host = _profile_vs30(model.host)
    return _profile_vs30(model.target) if own and host and vs30_ratio(own, host) < 1.5 else None


def _profile(model: Any) -> tuple[Any, ...]:
    return model.amplification_by_hz, getattr(model, "sa_factor_by_period_s", None)


def _profile_vs30(model: Any) -> float | None:
    """That of the preset whose amplification a simulation has."""
    from ..simulation_inputs.presets import PRESETS, unchanged

    for name in (model.preset, *PRESETS):
        if _profile(unchanged(name)) == _profile(model):
            paper, _, site = name.partition("_")
            sites = relations()[PRESET_RELATIONS[paper]].SITE_VELOCITIES
            return GENERIC_ROCK if site == "west" else sites["bc" if site == "bc" else "hard_rock"]
    return None


def published_range(core: Layer, vs30: Any = None) -> Limits:
    """The limits of each input, at all the sites of some `vs30`. The engine's classes have none."""
    return next((limits for where, limits in ranges_by_site(core, vs30) if np.any(where)), {})


def ranges_by_site(core: Layer, vs30: Any = None) -> list[tuple[Any, Limits]]:
    """Which sites have which limits, the narrowest first.

    A relation that follows Vs30 reads only its B/C tables up to 760 m/s, which may reach farther.
    """
    gsim = core.origin.gsim
    limits = getattr(gsim, "VALID_RANGE", {})
    found: list[tuple[Any, Limits]] = [(True, limits)]
    vs30 = core.simulation.inputs.get("vs30") if core.host else _vs30_inside(core, vs30)
    rocks = gsim.rocks if isinstance(gsim, relation.Relation) and hasattr(gsim, "rocks") else None
    if rocks and rocks.bc and rocks.site_input == "vs30" and vs30 is not None and np.size(vs30):
        on_bc = {**limits, **_bc_range(relation.base_class(type(gsim)), *gsim.options.items())}
        is_soft = np.asarray(vs30) <= V_REF
        found = [(~is_soft, limits), (is_soft, on_bc)] if on_bc != limits else found
    return [
        (where, {k: v for k, v in own.items() if not core.host or k in needs(core.gsim)})
        for where, own in found
    ]


@cache
def _bc_range(cls: Any, *options: tuple[str, Any]) -> Limits:
    given = {k: v for k, v in options if v and k in ("magnitude", "conversion", "distance")}
    return dict(cls(**given, site="bc").VALID_RANGE)


def _vs30_inside(core: Layer, vs30: Any) -> Any:
    while core.outer:
        core = core.outer
    return None if vs30 is None else inputs_inside(core, {"vs30": vs30})["vs30"]


def range_in_words(limits: Mapping[str, tuple[float, float]]) -> str:
    units = {"mag": "", "rake": "°", "dip": "°", "vs30": " m/s"}
    return ", ".join(f"{k} {a:g} to {b:g}{units.get(k, ' km')}" for k, (a, b) in limits.items())


def stated_range(core: Layer, vs30: Any = None) -> str:
    """The `stated_limits` in words."""
    return range_in_words(stated_limits(core, vs30))


def stated_limits(core: Layer, vs30: Any = None) -> Limits:
    """The published range within any table's grid. Empty if there is neither."""
    limits = published_range(core, vs30)
    if isinstance(table := core.gsim, gmpe_table.GMPETable):
        for name, grid in (("mag", table.m_w), (table.distance_type, table.distances)):
            low, high = limits.get(name, (-np.inf, np.inf))
            limits[name] = max(low, grid.min()), min(high, grid.max())
    return limits


def states_range(layer: Layer) -> bool:
    return all(map(published_range, layer.cores()))


def is_extended(layer: Layer, imt: str, vs30: Any = 0) -> Any:
    """Whether it gives an intensity measure only through `spectrum = "extended"`, at each Vs30."""
    found = np.zeros(np.shape(vs30), bool)
    for core in layer.cores(imt):
        gsim, own = core.origin.gsim, inputs_inside(layer, {"vs30": vs30})["vs30"]
        own = core.simulation.inputs.get("vs30", 0) if core.host else own
        for asked in filter(partial(relation.is_extended, gsim), core.origin.asked.get(imt, ())):
            # A paper may give more periods on hard rock than the USGS has factors for.
            rocks = gsim.rocks
            on_rock = rocks.site_input == "vs30" and rocks.hard_rock.covers(from_string(asked))
            found |= ~(on_rock & (np.asarray(own) >= rocks.V_hard_rock))
    return found


def cautions(core: Layer, inputs: Inputs) -> Iterator[tuple[Any, str]]:
    """The scenarios for which a paper doubts its own values, though they are in its range."""
    if "AtkinsonBoore2006" in type(core.origin.gsim).__name__ and "rrup" in inputs:
        words = "within 10 km the paper's values rest on its model, not on data, and may be high"
        yield inputs["rrup"] < 10, words


def our_methods(core: Layer) -> list[str]:
    """In words, with their errors: the methods of this package that stand in for a paper's."""
    if core.simulation:
        from ..simulation_inputs.provenance import how_it_was_made

        return [how_it_was_made(core.simulation, core.gsim.filename, gmpe_table.record(core.gsim))]
    return relation.own_methods(core.gsim)


def inputs_inside(layer: Layer, inputs: Inputs) -> Inputs:
    """The inputs as they reach a wrapped model: under a site term, it sees only rock."""
    if "vs30" in inputs and (fed := wrapper_effects.fed_vs30(layer)):
        return {**inputs, "vs30": np.full(np.shape(inputs["vs30"]), fed)}
    return inputs


class ErrorMet(NamedTuple):
    """A known error of one of the engine's classes, which some inputs run into."""

    error: KnownError
    layer: Layer
    #: The intensity measures of that class, and the rows of the inputs, that it touches.
    imts: list[str]
    where: Any
    #: The table that holds it, if the class was host-to-target adjusted.
    table: Layer | None = None

    @property
    def words(self) -> str:
        return f"a known error at {', '.join(self.imts)}: {self.error.problem}"


def known_errors(layer: Layer, inputs: Inputs) -> Iterator[ErrorMet]:
    inputs = inputs_inside(layer, inputs)
    for each in layer.walk():
        for error, imts, where in touching(KNOWN_ERRORS, each.gsim, each.imts, inputs):
            if error.shows(each):
                yield ErrorMet(error, each, imts, where)
        if each.host:  # it was computed at the table's own inputs, whatever the site's are
            fixed = gmpe_table.VERTICAL_FAULT | dict(each.simulation.inputs)
            at = {name: np.array([value]) for name, value in fixed.items()}
            yield from (m._replace(where=True, table=each) for m in known_errors(each.host, at))
