"""Make a ground-motion model, ours or the engine's, from its name and options."""

import difflib
import inspect
from collections.abc import Mapping
from typing import Any

import toml
from openquake.hazardlib import valid
from openquake.hazardlib.gsim.base import GMPE, gsim_aliases, registry

from . import relations
from .core.relation import Relation


def check_name(name: str) -> None:
    """Refuse a name that the engine does not know, and suggest the nearest that it does."""
    if name in registry or name in relations():
        return
    known = {each.lower(): each for each in registry}
    # Our prefix is the likeliest thing to have been left out.
    spellings = [prefix + name.lower() for prefix in ("", "ena_", "wna_", "csz_")]
    near = [s for s in spellings if s in known] or difflib.get_close_matches(spellings[0], known, 1)
    hint = f" Did you mean {known[near[0]]}?" if near else " `oq-ena list` shows ours."
    raise ValueError(f"There is no ground-motion model {name!r}.{hint}")


def as_text(name: str, options: Mapping[str, Any]) -> str:
    """A model as a logic tree writes it."""
    plain = {
        k: float(v) if isinstance(v, float) else v for k, v in options.items() if v is not None
    }
    return toml.dumps({name: plain}).strip() if plain else name


def load(name: str, options: Mapping[str, Any] | None = None, folder: str = "") -> GMPE:
    """An instance, as the engine would make it from a logic tree in `folder`.

    Unlike the engine, it refuses options that would be dropped.
    """
    check_name(name)
    options = options or {}
    cls = registry[name]
    if options and name in gsim_aliases:
        base = gsim_aliases[name].splitlines()[0].strip("[]")
        raise ValueError(f"The engine drops options given to its alias {name}. Give them to {base}")
    if inspect.isclass(cls) and issubclass(cls, Relation):
        return cls(**options)
    try:
        return valid.gsim(as_text(name, options), folder)
    except Exception as error:  # the engine's classes raise whatever their code runs into
        raise ValueError(
            f"The engine cannot make {name}: {type(error).__name__}: {error}"
        ) from error


def label(gsim: GMPE) -> str:
    """A model's name and the options that it was given, on one line."""
    [(name, options)] = toml.loads(repr(gsim)).items()
    return " ".join(
        [name, *(f"{k}={str(v).lower() if isinstance(v, bool) else v}" for k, v in options.items())]
    )
