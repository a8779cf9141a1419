"""The base class of every relation, and the named variants for its variants.

The engine allows a GMPE no method but `compute` and a few of its own, so what would be methods
are functions here.
"""

import inspect
import re
import sys
from collections.abc import Mapping, Set
from typing import Any

import toml
from openquake.hazardlib import imt
from openquake.hazardlib.gsim.base import GMPE, MetaGSIM

from .coefficients import UNCHANGEABLE, Coefficients
from .options import Option, resolve, show
from .periods import kind
from .rocks import Rocks
from .thresholds import Threshold


class AnyVelocity(float):
    """The reference velocity of a class that reads vs30, and so has none of its own.

    The engine's amplification needs the attribute, and takes a false one for any rock. Its
    NRCan15SiteTerm sets vs30 to 760 m/s, and needs that number. So this is both.
    """

    def __bool__(self) -> bool:
        return False


ANY_VELOCITY = AnyVelocity(760)


class OfTheDefaults:
    """A class's COEFFS, which are those of an instance with no options."""

    def __get__(self, instance: Any, cls: type) -> Coefficients:
        if instance is not None or inspect.isabstract(cls):
            raise AttributeError("COEFFS")
        return cls().COEFFS


class Relation(GMPE):
    """A published ground-motion relation.

    It declares no standard deviations, which keeps it out of the engine's registry.
    """

    # Empty and not abstract, since some programs add a parent's inputs to those of a class.
    REQUIRES_RUPTURE_PARAMETERS: Set[str] = frozenset()
    REQUIRES_SITES_PARAMETERS: Set[str] = frozenset()
    REQUIRES_DISTANCES: Set[str] = frozenset()

    #: The options that the class takes.
    OPTIONS: tuple[Option, ...] = ()
    #: The options that a named variant sets.
    FIXED: Mapping[str, Any] = {}
    #: The paper's lowest and highest value of each input, by the engine's name for the input.
    #: Outside them the equations are still evaluated, since real jobs reach there.
    VALID_RANGE: Mapping[str, tuple[float, float]] = {}
    #: The velocity in m/s that each fixed value of the `site` option stands for.
    SITE_VELOCITIES: Mapping[str, float] = {}
    #: The conditions that put a site or a rupture in a category, by the category.
    THRESHOLDS: Mapping[str, Threshold] = {}
    #: Where the class differs from the published paper, or fills a gap in it, and why.
    DEPARTURES: tuple[str, ...] = ()
    #: The coefficients, for just the intensity measures that the options allow.
    COEFFS = OfTheDefaults()
    #: An eastern relation's coefficients on each rock.
    rocks: Rocks
    DEFINED_FOR_REFERENCE_VELOCITY: float = ANY_VELOCITY

    def __init__(self, **given: Any) -> None:
        name = type(self).__name__
        if not isinstance(inspect.getattr_static(type(self), "COEFFS"), OfTheDefaults):
            raise ValueError(f"{name}: {UNCHANGEABLE}")
        # The TOML writer does not know numpy's floats.
        given = {k: float(v) if isinstance(v, float) else v for k, v in given.items()}
        #: The value of every option, defaults included.
        self.options = resolve(name, self.OPTIONS, self.FIXED, given)
        if self.FIXED:  # a variant's own range has been through its options already
            classes: Any = type(self).__mro__
            self.VALID_RANGE = next(each for each in classes if not each.FIXED).VALID_RANGE
        # The engine compares and stores a GMPE as this text. Version 3.23 leaves it empty unless
        # the instance comes from a logic tree, and then all option sets would be equal.
        self._toml = toml.dumps({name: given}).strip()

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "COEFFS":
            raise ValueError(f"{type(self).__name__}: {UNCHANGEABLE}")
        super().__setattr__(name, value)


def use_table(gsim: Relation, table: Coefficients, advice: str = "") -> None:
    """Give an instance its coefficients, and declare the intensity measures that they cover."""
    object.__setattr__(gsim, "COEFFS", Coefficients(table.rows, describe(gsim), advice))
    gsim.DEFINED_FOR_INTENSITY_MEASURE_TYPES = frozenset(getattr(imt, kind(m)) for m in table.rows)


def part(gsim: Relation, table: Coefficients, sites: str) -> Coefficients:
    """A table that only some sites need, so that a refusal says which.

    Keep it in a container: the engine checks a job's periods against every table that is an
    attribute, whether or not any site needs it.
    """
    return Coefficients(table.rows, owner=f"{describe(gsim)}, for its {sites} sites,")


def base_class(cls: Any) -> Any:
    """The class that a named variant stands for. Any other class is its own."""
    return cls.__base__ if getattr(cls, "FIXED", None) else cls


def describe(gsim: Relation) -> str:
    """The class name, with the options that differ from what the name alone would give."""
    plain = resolve("", gsim.OPTIONS, gsim.FIXED, {})
    chosen = arguments({k: v for k, v in gsim.options.items() if v != plain[k]})
    return type(gsim).__name__ + (f" with {chosen}" if chosen else "")


def own_methods(gsim: GMPE) -> list[str]:
    """This package's methods that a relation's options bring in, each with its error."""
    if not isinstance(gsim, Relation):
        return []
    return [o.ours[gsim.options[o.name]] for o in gsim.OPTIONS if gsim.options[o.name] in o.ours]


def is_extended(gsim: GMPE, measure: str) -> bool:
    """Whether a relation gives an intensity measure only through `spectrum = "extended"`."""
    if not isinstance(gsim, Relation) or gsim.options.get("spectrum") != "extended":
        return False
    return not gsim.rocks.published.covers(imt.from_string(measure))


def arguments(options: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {show(value)}" for name, value in options.items())


def bare_name(
    base: type[Relation], suffix: str, note: str = "", velocity: float | None = None, **fixed: Any
) -> None:
    """Define, in the module of `base`, a subclass whose name stands for the `fixed` options.

    The engine's `add_alias` is no use for this: it drops options without a word. `velocity`
    replaces the one that the fixed site stands for.
    """
    name = base.__name__ + suffix
    summary = f"{base.__name__} with {arguments(fixed)}. {note}".strip()
    # Some programs read the declarations from the class, without making an instance.
    declarations = {k: v for k, v in vars(base(**fixed)).items() if k.isupper() and k != "COEFFS"}
    doc = inspect.getdoc(base) or ""
    if velocity:
        declarations["SITE_VELOCITIES"] = {**base.SITE_VELOCITIES, fixed["site"]: velocity}
        declarations["DEFINED_FOR_REFERENCE_VELOCITY"] = velocity
    if "site" in fixed:
        velocity = declarations["DEFINED_FOR_REFERENCE_VELOCITY"]
        site = f"Site: {show(fixed['site'])} at every site, for {velocity:.0f} m/s."
        doc = re.sub(r"Site: .*?(?=\n\n)", site, doc, flags=re.DOTALL)
    body = {
        "__doc__": f"{summary}\n\n{doc}",
        "__module__": base.__module__,
        "FIXED": fixed,
        **declarations,
    }
    setattr(sys.modules[base.__module__], name, MetaGSIM(name, (base,), body))
