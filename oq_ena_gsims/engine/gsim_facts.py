"""Make a ground-motion model, ours or the engine's, from its name and options."""

import difflib
import inspect
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import toml
from openquake.hazardlib import valid
from openquake.hazardlib.const import IMC, StdDev
from openquake.hazardlib.gsim.base import GMPE, gsim_aliases, registry
from openquake.hazardlib.gsim.gmpe_table import GMPETable as GMPETable
from openquake.hazardlib.imt import from_string

from .. import relations
from ..core.relation import Relation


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


def with_files(options: Mapping[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    """The options with a change to each file's name, also for the models inside a wrapper."""

    def changed(key: str, value: Any) -> Any:
        if isinstance(value, Mapping):
            return with_files(value, change)
        is_file = key.endswith(("_file", "_table")) and isinstance(value, str | os.PathLike)
        return change(os.fspath(value)) if is_file else value

    return {key: changed(key, value) for key, value in options.items()}


def files_of(options: Mapping[str, Any]) -> list[str]:
    """The files that options name, as they name them."""
    names: list[str] = []

    def note(name: str) -> str:
        names.append(name)
        return name

    with_files(options, note)
    return names


def load(name: str, options: Mapping[str, Any] | None = None, folder: str = "") -> GMPE:
    """An instance, as the engine would make it from a logic tree in `folder`.

    Unlike the engine, it refuses options for an alias, or for a class that takes none.
    """
    check_name(name)
    options = with_files(options or {}, str)
    cls = registry[name]
    if options and name in gsim_aliases:
        base = gsim_aliases[name].splitlines()[0].strip("[]")
        raise ValueError(f"The engine drops options given to its alias {name}. Give them to {base}")
    if inspect.isclass(cls) and issubclass(cls, Relation):
        return cls(**options)
    if options and cls.__init__ in (object.__init__, GMPE.__init__):  # 3.23 would ignore them
        raise ValueError(f"{name} takes no options")
    try:
        return valid.gsim(*_text_and_folder(name, options, folder))
    except Exception as error:  # the engine's classes raise whatever their code runs into
        _blame_a_file(name, options, folder, error)
        if isinstance(error, KeyError) and str(error.args[0]) in as_text(name, options):
            check_name(str(error.args[0]))  # a wrapper that could not find the model inside it
        raise ValueError(
            f"The engine cannot make {name}: {type(error).__name__}: {error}"
        ) from error


def located(file: str, folder: str) -> Path:
    """The file that a name stands for, in a logic tree in `folder` or, with none, from here.

    Newer engines keep only the base name of an absolute path, and look for it beside the tree.
    """
    return Path(folder, getattr(valid, "fix_toml", str)(file)) if folder else Path(file)


def _text_and_folder(name: str, options: Mapping[str, Any], folder: str) -> tuple[str, str]:
    """What makes the engine open the files that `located` gives."""
    files = files_of(options)
    if not folder and len(files) == 1 and files[0] in options.values() and Path(files[0]).root:
        return as_text(name, options), str(Path(files[0]).parent)

    def from_here(file: str) -> str:
        path = located(file, folder)
        return os.path.relpath(path) if path.is_file() else file

    moved = dict(options)
    for key, value in options.items():
        if isinstance(value, Mapping) or not folder:  # a wrapper's models are not told the folder
            moved |= with_files({key: value}, from_here)
    return as_text(name, moved), folder


def _blame_a_file(name: str, options: Mapping[str, Any], folder: str, error: Exception) -> None:
    """Say plainly that a model's file is missing or is no table, if that is why it failed."""
    paths = [located(each, folder) for each in files_of(options)]
    if isinstance(error, OSError):
        for path in paths:
            if not path.is_file():
                raise ValueError(f"{name}: there is no file {path}") from error
    if name == "GMPETable" and paths and isinstance(error, OSError | KeyError):
        raise ValueError(f"{paths[0]} is not a table that GMPETable can read: {error}") from error


def inside(gsim: GMPE, imt: str | None = None) -> Iterator[GMPE]:
    """A model, and those that it wraps at any depth: all, or those that give one measure."""
    yield gsim
    for key, value in vars(gsim).items():
        by_measure = "gsim_by_imt" if hasattr(gsim, "gsim_by_imt") else "kwargs"  # engine 3.23's
        if imt and key == by_measure and type(gsim).__name__ == "MultiGMPE":
            value = [each for text, each in value.items() if from_string(text) == from_string(imt)]
        elif isinstance(value, dict):
            value = list(value.values())
        for each in value if isinstance(value, list | tuple) else [value]:
            if isinstance(each, GMPE) and each is not gsim:
                yield from inside(each, imt)


def innermost(gsim: GMPE, imt: str | None = None) -> list[GMPE]:
    """The models inside a wrapper, or else the model. One of ours counts as whole."""
    if isinstance(gsim, Relation):
        return [gsim]
    _, *inner = inside(gsim, imt)
    deeper = {id(part) for each in inner for part in list(inside(each, imt))[1:]}
    return [x for each in inner if id(each) not in deeper for x in innermost(each, imt)] or [gsim]


def load_all(gsims: GMPE | str | Sequence[GMPE | str]) -> list[GMPE]:
    """Instances from one or several models, classes or names."""
    several = [gsims] if isinstance(gsims, GMPE | str | type) else gsims
    if not several:
        raise ValueError("name a ground-motion model")
    named = (each.__name__ if isinstance(each, type) else each for each in several)
    return [load(each) if isinstance(each, str) else each for each in named]


def option_value(key: str, text: str) -> Any:
    """An option's value from the command line, where text needs no quotes."""
    ours = (option for cls in relations().values() for option in cls.OPTIONS if option.name == key)
    if any(text in option.values for option in ours):  # soil_term=2008 is text
        return text
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if re.fullmatch(r"[-+]?\d+", text):
        return int(text)
    try:
        return float(text)
    except ValueError:
        return text.strip("\"'")


def in_words(options: Mapping[str, Any]) -> str:
    return " ".join(
        f"{k}={str(v).lower() if isinstance(v, bool) else v}" for k, v in options.items()
    )


def label(gsim: GMPE) -> str:
    """A model's name and the options that it was given, on one line."""
    return f"{type(gsim).__name__} {in_words(getattr(gsim, 'kwargs', {}))}".strip()


def written(gsim: GMPE) -> dict[str, Any]:
    """The options that a model was given."""
    return toml.loads(getattr(gsim, "_toml", "")).get(type(gsim).__name__) or {}


def needs(gsim: GMPE) -> list[str]:
    """The inputs that a model reads, magnitude first."""
    return list(dict.fromkeys(["mag", *gsim.requires()]))


def has_parts(gsim: GMPE) -> bool:
    """Whether a model gives between- and within-event sigmas."""
    return StdDev.INTER_EVENT in gsim.DEFINED_FOR_STANDARD_DEVIATION_TYPES


def is_vertical(gsim: GMPE) -> bool:
    return gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT is IMC.VERTICAL


def magnitude_scale(gsim: GMPE) -> str:
    """The scale that a model reads magnitudes in. The engine's say it only in their names."""
    if isinstance(gsim, Relation):
        return gsim.options.get("magnitude", "Mw")
    wrapped = [magnitude_scale(each) for each in innermost(gsim) if each is not gsim]
    is_named = re.search("Mblg|AtkinsonBoore1995GSC", label(gsim))
    return "mLg" if is_named or "mLg" in wrapped else "Mw"


def mixtures(gsims: Sequence[GMPE]) -> Iterator[str]:
    """In words, what makes some models unfit to be branches of one set."""
    kinds = {
        "Mw and mLg branches read the same magnitudes differently": magnitude_scale,
        "Horizontal and vertical branches are mixed": is_vertical,
    }
    for problem, kind in kinds.items():
        examples = {kind(gsim): label(gsim) for gsim in reversed(gsims)}
        if len(examples) > 1:
            yield f"{problem}: {' and '.join(examples.values())}."
