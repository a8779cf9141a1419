"""What a reader calls a ground-motion model: "Atkinson and Boore 2006, 200 bars".

These hold no class name and no option as a logic tree writes it. `GsimSpec.label` has those.
"""

import re
from collections.abc import Hashable, Sequence
from pathlib import PurePath
from typing import Any

from ..core.relation import Relation, base_class
from ..simulation_inputs.provenance import what_changes
from ..words import listed
from . import gmpe_table
from .gsim_spec import GMPE
from .layers import Layer, unwrap

#: The words for an option's value, or for any value of an option with {} in its place.
PHRASES: dict[Any, str] = {
    "stress_bars": "{} bars",
    ("stress_bars", "ab2011"): "stress of Atkinson and Boore 2011",
    "branch": "branch {}",
    "epsilon": "median at {} epistemic sigma",
    "magnitude": "in {}",
    ("conversion", "ab87"): "Atkinson-Boore conversion",
    ("conversion", "j96"): "Johnston conversion",
    ("region", "gulf"): "Gulf Coast",
    ("region", "cascadia"): "Cascadia",
    ("region", "japan"): "Japan",
    "region": "{}",
    ("domain", "non_rifted"): "non-rifted crust",
    "domain": "{} crust",
    ("site", "bc"): "B/C boundary",
    ("site", "vs30"): "at the site's Vs30",
    ("site", "vs30_smooth"): "at the site's Vs30, smoothed",
    ("site", "vs30_usgs"): "at the site's Vs30, by the USGS's rule",
    ("site", "share"): "SHARE rock",
    ("site", "soil_255"): "soil of 255 m/s",
    **{("site", letter): f"site class {letter}" for letter in "BCDE"},
    "site": "{}",
    ("distance", "rrup"): "rupture distance",
    ("distance", "rhypo"): "hypocentral distance",
    ("sigma", "usgs2002"): "the USGS's sigma",
    ("sigma", "authors"): "the authors' sigma",
    ("sigma", "magnitude"): "sigma by magnitude",
    ("sigma", "pga"): "sigma by PGA",
    "sigma": "{} sigma",
    ("cap", True): "capped",
    ("cap", False): "not capped",
    ("near_source", True): "with the near-source term",
    ("near_source", False): "without the near-source term",
    ("hanging_wall", "authors"): "the authors' hanging-wall term",
    ("hanging_wall", "usgs2002"): "the USGS's hanging-wall term",
    ("hanging_wall", "off"): "no hanging-wall term",
    ("faulting", "rake"): "faulting by rake",
    ("faulting", "usgs_average"): "the USGS's average of faulting",
    "faulting": "{} faulting",
    "component": "{} component",
    "spectrum": "{} spectrum",
    "soil_term": "soil term of {}",
    "depth_km": "at a depth of {} km",
    "pga": "{} PGA",
    "set_scale_median_scalar": "median times {}",
    "set_scale_median_vector": "scaled median",
    "set_scale_total_sigma_scalar": "sigma times {}",
    "set_scale_total_sigma_vector": "scaled sigma",
    "ceus2020_site_term": "NGA-East site term",
    "sigma_model_alatik2015": "sigma of Al Atik 2015",
    "mixture_model": "mixture of distributions",
}
#: Options that fit a relation to a region's sources or to the site, and leave it the same relation.
FITTINGS = frozenset(
    {"magnitude", "conversion", "distance", "near_source", "depth_km", "site", "spectrum"}
    | {"sigma", "cap", "faulting", "hanging_wall", "seismogenic_distance"}
)
#: What the engine's class names say after the year, as our options would.
ENDINGS = {
    r"bar(\d+)": "stress_bars",
    "Mblg(AB)1987|Mblg(J)1996": "conversion",
    "(Mw|Mblg)": "magnitude",
}
_AS_OURS = {"Mblg": "mLg", "AB": "ab87", "J": "j96"}
#: The parts of a name that make it another relation, and so are always said.
FORMS = {"SInter": "interface", "SSlab": "intraslab", "Vertical": "vertical"}
FORMS |= {"Quadratic": "quadratic form"}
#: Class names that are not their authors and year.
TITLES = {"CSZ_SadighToYoungsSInter": "Sadigh et al. 1997 to Youngs et al. 1997"}
_SURNAME = "(?:Mc|Mac|Al|De|Di|Van)?[A-Z][a-z]+"
_WORD = r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+"


def citation(class_name: str) -> str:
    """`Toro et al. 1997` for `ENA_ToroEtAl1997`, its named variants and the engine's classes."""
    authors, ending = _split(class_name)
    return ", ".join([authors, *(words for part, words in FORMS.items() if part in ending)])


def _split(class_name: str) -> tuple[str, str]:
    """The authors and year, or else the name in words, and what follows."""
    for start, title in TITLES.items():
        if class_name.startswith(start):
            return title, class_name.removeprefix(start)
    name = re.sub("^(ENA|WNA|CSZ)_", "", class_name)
    year = r"_?(?P<year>(?:19|20)\d\d)(?P<rest>.*)"
    if found := re.fullmatch(rf"({_SURNAME})Et[Aa]l([A-Za-z]*){year}", name):
        return f"{found[1]} et al. {found['year']}", found[2] + found["rest"]
    if found := re.fullmatch(rf"((?:{_SURNAME}){{1,3}}){year}", name):
        return f"{listed(re.findall(_SURNAME, found[1]))} {found['year']}", found["rest"]
    words = " ".join(re.findall(_WORD, name))
    return words.replace("NGA East", "NGA-East").replace("Et Al", "et al."), ""


def reader_name(model: GMPE | Layer) -> str:
    """The relations in a model, with none of their options."""
    cores = _layer(model).cores(conditional=False)
    names = list(dict.fromkeys(map(_core_name, cores)))
    return names[0] if len(names) == 1 else f"Combination of {listed(names)}"


def reader_names(models: Sequence[GMPE | Layer], by_relation: bool = False) -> list[str]:
    """A name for each model, with just what tells it from the others.

    Models that are alike in every way are numbered, so that no two share a name. `by_relation`
    instead gives one name to all those that have one `relation_key`.
    """
    layers = list(map(_layer, models))
    names = list(map(reader_name, layers))
    traits = [_traits(layer, by_relation) for layer in layers]
    found = []
    for name, own in zip(names, traits, strict=True):
        alike = [other for each, other in zip(names, traits, strict=True) if each == name]
        differ = (k for k, value in own.items() if any(other.get(k) != value for other in alike))
        phrases = [_phrase(key, own[key]) for key in differ if own[key] is not None]
        found.append(", ".join(dict.fromkeys([name, *filter(None, phrases)])))
    keys = [repr(own) if by_relation else i for i, own in enumerate(traits)]
    sharing = {x: list({k: 0 for k, y in zip(keys, found, strict=True) if y == x}) for x in found}
    return [
        name + f" ({sharing[name].index(key) + 1})" * (len(sharing[name]) > 1)
        for key, name in zip(keys, found, strict=True)
    ]


def relation_key(model: GMPE | Layer) -> Hashable:
    """Equal for two branches that are one relation, fitted to different sources or sites."""
    return reader_name(model), repr(_traits(_layer(model), by_relation=True))


def _layer(model: GMPE | Layer) -> Layer:
    return model if isinstance(model, Layer) else unwrap(model)


def _core_name(core: Layer) -> str:
    if core.host:
        return f"{_core_name(core.origin)}, host-to-target adjusted"
    if core.simulation:
        return "Stochastic simulation"
    if gmpe_table.is_plain(core.gsim):
        return f"Table {_file_name(core)}"
    is_ours = isinstance(core.gsim, Relation)
    return citation(base_class(type(core.gsim)).__name__ if is_ours else core.name)


def _file_name(table: Layer) -> str:
    return PurePath([*table.spec.files(), table.gsim.filename][0]).name


def _traits(whole: Layer, by_relation: bool) -> dict[str, Any]:
    """All that may tell a model from another of the same name."""
    found: dict[str, Any] = {}
    for layer in whole.walk():
        found |= _own_traits(layer)
    return {k: v for k, v in found.items() if not (by_relation and k in FITTINGS)}


def _own_traits(layer: Layer) -> dict[str, Any]:
    if isinstance(layer.gsim, Relation):
        return dict(layer.gsim.options)
    if layer.host:
        changes = what_changes(layer.simulation, for_reader=True)
        return _traits(layer.host, False) | {"": changes or _file_name(layer)}
    if gmpe_table.is_plain(layer.gsim):
        return {"": _file_name(layer)} if layer.simulation else {}
    if not layer.inner:
        return _ending_traits(layer.name) | dict(layer.spec.options)
    theirs = {key for each in layer.inner for key in (*each.spec.path[1:2], each.spec.key)}
    theirs |= {key for each in layer.inner for key in each.spec.options}
    own = {key: value for key, value in layer.spec.options.items() if key not in theirs}
    is_named = layer.name != "ModifiableGMPE"  # its changes say all
    return {"wrapper": _split(layer.name)[0]} | own if is_named else own


def _ending_traits(class_name: str) -> dict[str, Any]:
    ending, found = _split(class_name)[1], dict[str, Any]()
    for pattern, option in ENDINGS.items():
        if match := re.search(pattern, ending):
            value = match[match.lastindex or 0]
            found[option] = _AS_OURS.get(value, value)
            ending = ending.replace(match[0], "Mblg" if option == "conversion" else "")
    return found | {"": " ".join(re.findall(_WORD, re.sub("|".join(FORMS), "", ending)))}


def _phrase(key: str, value: Any) -> str:
    while isinstance(value, dict) and len(value) == 1:
        [value] = value.values()
    is_short = isinstance(value, str | int | float)
    if is_short and (key, value) in PHRASES:
        return PHRASES[key, value]
    if not key:
        return value
    name = key.removeprefix("set_").replace("_", " ")
    if key not in PHRASES and isinstance(value, bool):
        return f"{'with' if value else 'without'} {name}"
    text = f"{value:g}" if isinstance(value, float) else str(value).replace("_", " ")
    frame = "with {}" if key == "wrapper" else PHRASES.get(key, name + " {}" * is_short)
    return frame.replace("{}", text if is_short else "").strip()
