"""Measure what a wrapper does to the ground-motion model inside it.

No wrapper is known here by its name: the engine has many, and adds more.
"""

import copy
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.imt import from_string

from . import trial_ruptures
from .layers import Layer, held

#: What the engine reads from a branch's own model alone, when it makes probabilities.
OF_THE_BRANCH = ("mixture_model", "weights_signs")
#: The velocities at which a site term is measured, in m/s.
VELOCITIES = (200, 400, 620, 760, 800, 1100, 1130, 1500, 2000, 3000)
#: The logarithm of a motion too weak for soil to yield, and a site term that is as good as none.
WEAK, NIL = np.log(1e-4), 0.05


def is_mixture(gsim: GMPE) -> bool:
    """Whether a model is a mixture of distributions."""
    return any(hasattr(gsim, name) for name in OF_THE_BRANCH)


def lost_options(inner: Layer, sites: trial_ruptures.Parameters) -> tuple[bool, str] | None:
    """If a wrapper did not make its model as written: whether that surely matters, and how."""
    spec = inner.spec
    if not spec.options and not spec.is_alias:
        return None
    try:
        meant = spec.build()
    except ValueError as error:
        if getattr(inner.gsim, "kwargs", spec.options).keys() >= spec.options.keys():
            return None
        return True, f"It would not have taken them either: {str(error).rstrip('.')}"
    imts = [imt for imt in inner.imts if not trial_ruptures.refusal(meant, imt, sites)] or ["PGA"]
    right, made = (trial_ruptures.motions(gsim, imts, sites) for gsim in (meant, inner.gsim))
    if right is None or made is None or np.allclose(right, made, atol=1e-6, equal_nan=True):
        differs = getattr(meant, "options", None) != getattr(inner.gsim, "options", None)
        return (False, "It takes the defaults") if differs else None
    changes = {"median": np.expm1(made[0] - right[0]), "sigma": made[1] / right[1] - 1}
    worst = {name: values.flat[np.abs(values).argmax()] for name, values in changes.items()}
    moved = [f"the {name} by up to {x:+.0%}" for name, x in worst.items() if abs(x) >= 0.005]
    return True, f"That moves {' and '.join(moved) or 'the results'}"


class Passage(NamedTuple):
    """What one wrapper, or one of its modifications, does with the inputs of its model."""

    name: str
    #: The inputs that the model reads and that reach it changed, with the first value.
    replaced: dict[str, float]
    #: If it adds a site term, the velocity at which that is nil.
    rock: float | None
    #: If it also asks the model for the shaking that drives nonlinear soil, at which Vs30.
    shaking_vs30: float | None = None


def passages(wrapper: Layer) -> list[Passage]:
    """Measured with a stand-in for the model, which gives weak motion and notes its inputs."""
    if "passages" not in vars(wrapper):
        vars(wrapper)["passages"] = list(_passages(wrapper))
    return vars(wrapper)["passages"]


def _passages(wrapper: Layer) -> Iterator[Passage]:
    if len(wrapper.inner) != 1:
        return
    [inner] = wrapper.inner
    [attribute] = {key[0] for key, gsim in held(wrapper.gsim).items() if gsim is inner.gsim}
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


def site_terms(outer: Layer) -> list[Passage]:
    """Those that any wrapper in a model adds."""
    return [passage for layer in outer.walk() for passage in passages(layer) if passage.rock]


def fed_vs30(outer: Layer) -> float | None:
    """The rock that a site term computes its model on, whatever the site."""
    fed = (passage.replaced.get("vs30") for layer in outer.walk() for passage in passages(layer))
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


def _passage(probe: Any, attribute: str, imts: list[str]) -> tuple[Any, ...] | None:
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
    terms, calls = [], 0
    earlier: list[np.recarray] = []
    for imt in imts:
        if not calls:  # so that the first calls that are noted are those for one measure
            earlier, stand_in.received = stand_in.received or earlier, []
        out = np.zeros((4, 1, len(velocities)))
        try:
            ctx = np.rec.fromarrays(list(given.values()), [(k, v.dtype) for k, v in given.items()])
            probe.compute(ctx, [from_string(imt)], *out)
        except Exception:  # on made-up inputs, or a measure that the term lacks
            continue
        calls = calls or len(stand_in.received)
        if np.isfinite(out[0]).all():
            terms.append(out[0, 0] - WEAK)
    if not (received := stand_in.received or earlier):
        return None
    first = received[0]
    replaced = {
        name: float(first[name][0])
        for name in {"vs30", *stand_in.requires()} & set(first.dtype.names or ())
        if not np.array_equal(first[name], given[name])
    }
    fed = replaced.get("vs30")
    second = stand_in.received[1:2] if calls > 1 else []
    shaking = next((float(each.vs30[0]) for each in second if not np.ptp(each.vs30)), None)
    if not terms or np.ptp(terms, axis=1).max() < 0.01:
        # A site term may go by another parameter, such as a class of ground.
        others = set(probe.REQUIRES_SITES_PARAMETERS) - {"vs30", *stand_in.requires()}
        return replaced, fed if others else None
    misfit = np.abs(terms).max(axis=0)
    nil = velocities[misfit <= misfit.min() + 0.005]
    if fed and (fed in nil or misfit.min() > NIL):  # a term that reshapes the spectrum is never nil
        return replaced, fed, shaking
    # A term that is flat on stiff rock starts from the softest of it.
    return replaced, float(nil[0]), shaking
