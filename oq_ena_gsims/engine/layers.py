"""The one way to look inside a ground-motion model that wraps others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any

from openquake.hazardlib.gsim.base import GMPE, registry
from openquake.hazardlib.imt import from_string

from ..core.relation import Relation, base_class
from . import gmpe_table
from .gsim_spec import GsimSpec, in_words, short_name


@dataclass(eq=False)
class Layer:
    """A model as it is written and as the engine made it, with the models inside it."""

    gsim: GMPE
    spec: GsimSpec
    #: For each intensity measure of the whole that it has a part in, those that it is asked for.
    asked: dict[str, list[str]]
    #: Its share of any average that it is in.
    share: float = 1.0
    #: The models that it was told to wrap.
    inner: list["Layer"] = field(default_factory=list)
    #: Conditional models, which give one intensity measure from the wrapped model's others.
    conditional: list["Layer"] = field(default_factory=list)
    #: Models that its class brings along, whatever the options.
    built_in: list["Layer"] = field(default_factory=list)
    #: The wrapper that was told to wrap it.
    outer: "Layer | None" = field(default=None, repr=False)

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def imts(self) -> list[str]:
        """All that it is asked for."""
        return list(dict.fromkeys(imt for each in self.asked.values() for imt in each))

    @property
    def label(self) -> str:
        """A wrapper's options are long, so it is named with the models inside it."""
        if not self.inner:
            return self.spec.label
        return f"{self.name} around {' and '.join(core.label for core in self.cores())}"

    def walk(self, imt: str | None = None, built_in: bool = False) -> Iterator["Layer"]:
        """Itself and all inside it, or just those with a part in one intensity measure."""
        if imt is None or imt in self.asked:
            yield self
            for each in (*self.inner, *self.conditional, *self.built_in * built_in):
                yield from each.walk(imt, built_in)

    def cores(self, imt: str | None = None, conditional: bool = True) -> list["Layer"]:
        """The models that do the computing."""
        spared = [] if conditional else [c for each in self.walk() for c in each.conditional]
        return [each for each in self.walk(imt) if not each.inner and each not in spared]

    def tables(self, imt: str | None = None) -> list[gmpe_table.GMPETable]:
        gsims = (each.gsim for each in self.walk(imt, built_in=True))
        return [gsim for gsim in gsims if isinstance(gsim, gmpe_table.GMPETable)]

    @cached_property
    def simulation(self) -> Any:
        """For a table that `simulate` wrote, its `Model` or `Hybrid`. Otherwise None."""
        if text := gmpe_table.record(self.gsim).get("model"):
            from ..simulation_inputs.toml_file import parse_model

            try:
                return parse_model(text)
            except ValueError:  # from a later release. The table serves without it
                pass
        return None

    @cached_property
    def host(self) -> "Layer | None":
        """For a host-to-target table, the model that was adjusted, unless that was a table too."""
        spec = GsimSpec.from_command(getattr(self.simulation, "relation", ""))
        try:
            gsim = spec.build() if spec.name and not spec.files() else None
        except ValueError:  # from a later release, or another engine
            return None
        return _layer(gsim, spec, self.asked) if gsim else None

    @property
    def origin(self) -> "Layer":
        """The published relation behind a core: itself, or the one that its table adjusts."""
        return self.host.cores()[0] if self.host else self  # a host wraps one model at most


def unwrap(gsim: GMPE, imts: Sequence[str] = (), spec: GsimSpec | None = None) -> Layer:
    """The outer layer of a model that is asked for `imts`, and that was written as `spec`."""
    return _layer(gsim, spec or GsimSpec.of(gsim), {imt: [imt] for imt in imts})


def _layer(gsim: GMPE, spec: GsimSpec, asked: dict[str, list[str]], share: float = 1.0) -> Layer:
    layer = Layer(gsim, spec, asked, share)
    if isinstance(gsim, Relation):
        return layer

    def of(inner: GMPE) -> dict[str, list[str]]:
        parts = {k: [x for imt in v for x in _asked(layer, inner, imt)] for k, v in asked.items()}
        return {imt: own for imt, own in parts.items() if own}

    named = (spec if spec.options else GsimSpec.of(gsim)).inner()
    for part in [each for each in named if "conditional_gmpe" in each.path]:
        named = [each for each in named if each is not part]
        try:  # the engine makes it only when it first computes
            model = registry[part.name](**part.options)
        except Exception:  # and then the job stops, with the class's own message
            continue
        own = {k: [part.path[-2]] for k, v in asked.items() if part.path[-2] in v}
        layer.conditional.append(Layer(model, part, own, share))
    for inner in held(gsim).values():
        places = [i for i, each in enumerate(named) if each.class_name == type(inner).__name__]
        if not places:
            layer.built_in.append(_layer(inner, GsimSpec.of(inner), of(inner), share))
            continue
        weights = getattr(gsim, "weights", None)
        weight = 1.0 if weights is None else weights[len(layer.inner)]
        layer.inner.append(_layer(inner, named.pop(places[0]), of(inner), share * weight))
        layer.inner[-1].outer = layer
    return layer


def held(gsim: GMPE) -> dict[tuple[str, int], GMPE]:
    """The models among a model's attributes, by the attribute and their place in it."""
    found: dict[tuple[str, int], GMPE] = {}
    for attribute, value in vars(gsim).items():
        several = list(value.values()) if isinstance(value, dict) else value
        for i, each in enumerate(several if isinstance(several, list | tuple) else [value]):
            if isinstance(each, GMPE) and not any(each is x for x in (gsim, *found.values())):
                found[attribute, i] = each
    return found


def _asked(outer: Layer, inner: GMPE, imt: str) -> list[str]:
    """What a wrapper asks of a model, to give one intensity measure."""
    wrapper: Any = outer.gsim
    if type(wrapper).__name__ == "MultiGMPE":
        by_imt = getattr(wrapper, "gsim_by_imt", None) or wrapper.kwargs  # engine 3.23's
        own = [from_string(str(key)) for key, gsim in by_imt.items() if gsim is inner]
        return [imt] if from_string(imt) in own else []
    if imt.startswith("AvgSA") and hasattr(wrapper, "avg_periods"):
        return [f"SA({float(period)})" for period in wrapper.avg_periods]
    if imt.startswith("AvgSA") and hasattr(wrapper, "t_low"):
        period = from_string(imt).period
        return [f"SA({round(period * end, 4)})" for end in (wrapper.t_low, wrapper.t_high)]
    for each in outer.conditional:
        if imt in each.imts:
            return [needed.string for needed in getattr(each.gsim, "REQUIRES_IMTS", ())]
    return [imt]


def relation_name(gsim: GMPE) -> str:
    """For one of our named variants, the class that it stands for."""
    return base_class(type(gsim)).__name__


def brief_labels(gsims: Sequence[GMPE]) -> list[str]:
    """For each branch of a set: its relation, and just the options that tell it from others."""
    layers = list(map(unwrap, gsims))
    paths = {PurePath(file) for layer in layers for file in layer.spec.files()}
    depth = 1 if len({path.name for path in paths}) == len(paths) else 2
    names, settings = [], []
    for layer in layers:
        cores = [core.gsim for core in layer.cores()]
        names.append("+".join(dict.fromkeys(map(relation_name, cores))))
        leaves = layer.spec.with_files(
            lambda file: "/".join(PurePath(file).parts[-depth:])
        ).leaves()
        own = {keys[-1]: v for keys, v in leaves if keys[-1] != "gmpe_name" and v != {}}
        own = {} if isinstance(layer.gsim, Relation) else own
        for gsim in cores:
            own |= gsim.options if isinstance(gsim, Relation) else {}
        settings.append(own | ({"mixture": True} if hasattr(layer.gsim, "mixture_model") else {}))
    labels = []
    for name, own in zip(names, settings, strict=True):
        alike = [other for each, other in zip(names, settings, strict=True) if each == name]
        differ = {
            key: value
            for key, value in own.items()
            if value is not None and any(other.get(key) != value for other in alike)
        }
        if name == "GMPETable" and "gmpe_table" in own:
            differ["gmpe_table"] = own["gmpe_table"]
        words = in_words(differ).replace("gmpe_table=", "")
        labels.append(words if name == "GMPETable" else f"{short_name(name)} {words}".strip())
    return [f"{i}. {x}" if labels.count(x) > 1 else x for i, x in enumerate(labels, start=1)]
