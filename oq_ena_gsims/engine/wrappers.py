"""The models inside a wrapper, and measurements of what the wrapper does to them.

No wrapper is known here by its name: the engine has many, and adds more.
"""

import copy
import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import toml
from openquake.hazardlib.gsim.base import GMPE, gsim_aliases, registry
from openquake.hazardlib.imt import from_string

from . import gsim_facts, trial_ruptures

#: What the engine reads from a branch's own model alone, when it makes probabilities.
OF_THE_BRANCH = ("mixture_model", "weights_signs")
#: The velocities at which a site term is measured, in m/s.
VELOCITIES = (200, 400, 620, 760, 800, 1100, 1130, 1500, 2000, 3000)
#: The logarithm of a motion too weak for soil to yield, and a site term that is as good as none.
WEAK, NIL = np.log(1e-4), 0.05


@dataclass(eq=False)
class Layer:
    """A model as it is written in a branch, and as the engine made it."""

    gsim: GMPE
    name: str
    options: Mapping[str, Any]
    #: The measures that are asked of it.
    imts: list[str]
    #: Its share of any average that it is in.
    share: float = 1.0
    inner: list["Layer"] = field(default_factory=list)

    @property
    def label(self) -> str:
        options = {} if self.inner else self.options
        return f"{self.name} {gsim_facts.in_words(options)}".strip()


def layers(
    gsim: GMPE, name: str, options: Mapping[str, Any], imts: list[str], share: float = 1.0
) -> list[Layer]:
    """A model, and then those that it was told to wrap. Those that it brings itself are not."""
    layer = Layer(gsim, name, options, imts, share)
    found, named = [layer], list(_named(gsim, options or getattr(gsim, "kwargs", {})))
    for _, inner in trial_ruptures.held(gsim):
        for written in named:
            if _class_name(written[0]) == type(inner).__name__:
                named.remove(written)
                weights = getattr(gsim, "weights", None)
                part = 1.0 if weights is None else weights[len(layer.inner)]
                found += (
                    within := layers(inner, *written, _asked(gsim, inner, imts), share * part)
                )
                layer.inner.append(within[0])
                break
    return found


def _class_name(name: str) -> str:
    return next(iter(toml.loads(gsim_aliases[name]))) if name in gsim_aliases else name


def _named(wrapper: GMPE, options: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each model that some options name, with the options that are meant for it."""
    for key, value in options.items():
        if isinstance(value, dict) and key in registry:
            yield key, {k: v for k, v in value.items() if k != "weight"}
        elif isinstance(value, dict):
            yield from _named(wrapper, value)
        elif isinstance(value, str) and value in registry:
            yield value, {k: options[k] for k in unread(wrapper, options) if k != key}


def _asked(wrapper: Any, inner: GMPE, imts: list[str]) -> list[str]:
    if hasattr(wrapper, "gsim_by_imt"):
        return [str(k) for k, v in wrapper.gsim_by_imt.items() if v is inner and str(k) in imts]
    plain = [imt for imt in imts if not imt.startswith("AvgSA")]
    if hasattr(wrapper, "avg_periods"):
        return plain + [f"SA({float(period)})" for period in wrapper.avg_periods]
    if hasattr(wrapper, "t_low"):
        periods = [from_string(imt).period for imt in imts if imt not in plain]
        ends = (wrapper.t_low, wrapper.t_high)
        return plain + [f"SA({round(T * end, 4)})" for T in periods for end in ends]
    conditional = getattr(wrapper, "params", {}).get("conditional_gmpe", ())
    return [imt for imt in imts if imt not in conditional]


def unread(gsim: GMPE, options: Mapping[str, Any]) -> list[str]:
    """The options that a model's code never names, as an argument or as a key."""
    known = {"mixture_model"}
    for cls in type(gsim).__mro__:
        for function in filter(inspect.isfunction, vars(cls).values()):
            code = inspect.unwrap(function).__code__
            known.update(code.co_varnames[: code.co_argcount + code.co_kwonlyargcount])
            known.update(each for each in code.co_consts if isinstance(each, str))
    return [key for key in options if key not in known]


def lost_options(inner: Layer, folder: str, sites: trial_ruptures.Parameters) -> str | None:
    """What it does to the motion that a wrapper did not make its model as it is written."""
    if not inner.options and inner.name not in gsim_aliases:
        return None
    try:
        meant = gsim_facts.load(inner.name, inner.options, folder)
    except ValueError as error:
        passed = getattr(inner.gsim, "kwargs", inner.options).keys() >= inner.options.keys()
        return None if passed else f"It would not have taken them either: {str(error).rstrip('.')}"
    imts = [imt for imt in inner.imts if not trial_ruptures.refusal(meant, imt, sites)] or ["PGA"]
    right, made = (trial_ruptures.motions(gsim, imts, sites) for gsim in (meant, inner.gsim))
    if right is None or made is None or np.allclose(right, made, atol=1e-6, equal_nan=True):
        differs = getattr(meant, "options", None) != getattr(inner.gsim, "options", None)
        return "It takes the defaults" if differs else None
    changes = {"median": np.expm1(made[0] - right[0]), "sigma": made[1] / right[1] - 1}
    worst = {name: values.flat[np.abs(values).argmax()] for name, values in changes.items()}
    moved = [f"the {name} by up to {x:+.0%}" for name, x in worst.items() if abs(x) >= 0.005]
    return f"That moves {' and '.join(moved) or 'the results'}"


class Passage(NamedTuple):
    """What one wrapper, or one of its modifications, does with the inputs of its model."""

    name: str
    #: The inputs that the model reads and that reach it changed, with the first value.
    replaced: dict[str, float]
    #: If it adds a site term, the velocity at which that is nil.
    rock: float | None


def passages(wrapper: Layer) -> Iterator[Passage]:
    """Measured with a stand-in for the model, which gives weak motion and notes its inputs."""
    if len(wrapper.inner) != 1:
        return
    [inner] = wrapper.inner
    [attribute] = {name for name, held in trial_ruptures.held(wrapper.gsim) if held is inner.gsim}
    if getattr(wrapper.gsim, attribute) is not inner.gsim:
        return
    changes = getattr(wrapper.gsim, "params", None)
    # A measure that the wrapper works out by itself has a site term of its own, and rightly.
    imts = [imt for imt in wrapper.imts if imt in inner.imts][:3]
    imts += ["PGA"] * ("PGA" not in wrapper.imts)
    # One at a time, or a scaled median would hide where a site term is nil.
    for name in changes if isinstance(changes, dict) and changes else [None]:
        probe = copy.copy(wrapper.gsim)
        if name and changes:
            probe.params = {name: copy.copy(changes[name])}
        if found := _passage(probe, attribute, imts):
            yield Passage(name or wrapper.name, *found)


def fed_vs30(found: list[Layer]) -> float | None:
    """The rock that a site term computes its model on, whatever the site."""
    fed = (passage.replaced.get("vs30") for layer in found for passage in passages(layer))
    return [None, *filter(None, fed)][-1]


class _StandIn:
    """It declares what a model does. It is no GMPE, which would enter the engine's registry."""

    def __init__(self, model: GMPE) -> None:
        self.model = model
        self.received: list[np.recarray] = []

    def __getattr__(self, name: str) -> Any:
        return getattr(self.model, name)

    def compute(self, ctx: np.recarray, imts: Any, mean: Any, sig: Any, tau: Any, phi: Any) -> None:
        self.received.append(ctx.copy())
        mean[:], sig[:], tau[:], phi[:] = WEAK, 0.5, 0.3, 0.4


def _passage(probe: Any, attribute: str, imts: list[str]) -> tuple[dict, float | None] | None:
    stand_in = _StandIn(getattr(probe, attribute))
    setattr(probe, attribute, stand_in)
    velocities = np.unique([*VELOCITIES, getattr(probe, "rock_vs30", 760)]).astype(float)
    given = trial_ruptures.rows(
        stand_in, {"vs30": velocities}, trial_ruptures.RUPTURES[:1], [300.0]
    )
    given = (
        trial_ruptures.rows(probe, {"vs30": velocities}, trial_ruptures.RUPTURES[:1], [300.0])
        | given
    )
    given["sids"] = np.arange(len(velocities))
    terms = []
    for imt in imts:
        out = np.zeros((4, 1, len(velocities)))
        try:
            ctx = np.rec.fromarrays(list(given.values()), [(k, v.dtype) for k, v in given.items()])
            probe.compute(ctx, [from_string(imt)], *out)
        except Exception:  # on made-up inputs, or a measure that the term lacks
            continue
        if np.isfinite(out[0]).all():
            terms.append(out[0, 0] - WEAK)
    if not stand_in.received:
        return None
    first = stand_in.received[0]
    replaced = {
        name: float(first[name][0])
        for name in {"vs30", *stand_in.requires()} & set(first.dtype.names or ())
        if not np.array_equal(first[name], given[name])
    }
    fed = replaced.get("vs30")
    if not terms or np.ptp(terms, axis=1).max() < 0.01:
        # A site term may go by another parameter, such as a class of ground.
        others = set(probe.REQUIRES_SITES_PARAMETERS) - {"vs30", *stand_in.requires()}
        return replaced, fed if others else None
    misfit = np.abs(terms).max(axis=0)
    nil = velocities[misfit <= misfit.min() + 0.005]
    if fed and (fed in nil or misfit.min() > NIL):  # a term that reshapes the spectrum is never nil
        return replaced, fed
    # A term that is flat on stiff rock starts from the softest of it.
    return replaced, float(nil[0])
