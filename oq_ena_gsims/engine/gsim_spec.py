"""A ground-motion model as a logic tree writes it: a name and its options."""

import difflib
import inspect
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import toml
from openquake.baselib.node import Node
from openquake.hazardlib import valid
from openquake.hazardlib.gsim.base import GMPE, gsim_aliases, registry

from .. import relations
from ..core.relation import Relation
from ..files.paths import way_to, with_slashes

#: The engine takes this option from any model, before the model's class sees it.
MIXTURE = "mixture_model"
#: The options that a class of the engine's reads, though they are not among its arguments.
UNDECLARED_OPTIONS = {
    "GmpeIndirectAvgSA": ("max_num_per",),
    "MacedoEtAl2019SInter": ("gmpe",),  # in engine 3.24
    "ModifiableGMPE": ("gmpe",),
}
#: What TOML makes of a backslash and a letter, as in a Windows path.
ESCAPES = str.maketrans({"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"})
USE_SLASHES = "In a path, write / for each backslash, which TOML takes for an escape"


class MissingFile(ValueError):
    """A model names a file that is not there."""


class BackslashInPath(MissingFile):
    """TOML took a backslash in a model's file name for an escape."""


@dataclass(frozen=True)
class GsimSpec:
    """It says nothing of whether the engine can make the model: `build` finds that out."""

    name: str
    #: A wrapper, such as ModifiableGMPE, has other models among them.
    options: Mapping[str, Any] = field(default_factory=dict)
    #: Where the files that the options name are. Empty for the working folder.
    folder: str = field(default="", compare=False)
    #: For a model inside another: the keys that lead to the TOML table in which it is named.
    path: tuple[str, ...] = field(default=(), compare=False)
    #: The key whose value names it, as `gmpe_name` does. With none, its name is itself a key.
    key: str | None = field(default=None, compare=False)
    #: Engine 3.23 reads `[Alias]` otherwise than `Alias`.
    in_brackets: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", _plain(self.options))

    @classmethod
    def parse(
        cls, text: str, attributes: Mapping[str, str] | None = None, folder: str = ""
    ) -> "GsimSpec":
        """From the text and attributes of an `uncertaintyModel`. An alias keeps its name."""
        if not attributes and re.fullmatch(r"\w+", text := text.strip()):
            return cls(text, {}, folder)
        try:
            [(name, options)] = read_toml(text, attributes).items()
            return cls(name, dict(options), folder, in_brackets=True)
        except (ValueError, TypeError) as error:
            kind, advice = (
                ValueError,
                "Text needs double quotes, and true and false are in lower case",
            )
            if "\\" in text:
                kind, advice = BackslashInPath, USE_SLASHES
            raise kind(
                f"{' '.join(text.split())} is not one model in TOML: {error}. {advice}"
            ) from error

    @classmethod
    def from_command(cls, text: str, shared: Mapping[str, str] | None = None) -> "GsimSpec":
        """From `NAME:key=value,key=value`, with the options that are `shared` by every name."""
        name, _, rest = text.partition(":")
        own: dict[str, str] = {}
        for pair in rest.split(",") if rest.strip() else ():
            key, _, value = map(str.strip, pair.partition("="))
            if not (key and value) or key in own:
                raise ValueError(f"{text!r}: give each option once, as NAME:key=value,key=value")
            own[key] = value
        return cls(name.strip(), option_values({**(shared or {}), **own}))

    @classmethod
    def of(cls, gsim: GMPE) -> "GsimSpec":
        """What an instance was made from. For an alias, that is what the alias stands for."""
        if spec := vars(gsim).get("made_from"):
            return spec
        name, given = type(gsim).__name__, getattr(gsim, "kwargs", {})
        try:  # the text was written before the model's own work could change `kwargs`
            options = toml.loads(gsim._toml)[name]
        except (ValueError, LookupError):
            options = given
        # The text has only a file's base name. ModifiableGMPE adds coefficient tables of its own,
        # and repeats the file of a table inside it.
        options = {k: given[k] if _is_file(k, given.get(k)) else v for k, v in options.items()}
        options |= {MIXTURE: getattr(gsim, MIXTURE)} if hasattr(gsim, MIXTURE) else {}
        return cls(name, _edited(options, lambda k, v: None if k.endswith("_coetab") else v))

    def text(self) -> str:
        """As a logic tree writes it."""
        options = _edited(self.options, lambda k, v: with_slashes(v) if _is_file(k, v) else v)
        if not options and not self.in_brackets:
            return self.name
        return "\n".join(_toml_lines(options, [self.name]))

    @property
    def label(self) -> str:
        """Such as `ENA_Campbell2003 site=bc`."""
        return f"{self.name} {in_words(self.options)}".strip()

    def __str__(self) -> str:
        """Such as `ENA_Campbell2003 with site = "bc"`, where the options can be copied as TOML."""
        pairs = (f"{'.'.join(keys)} = {_toml_value(value)}" for keys, value in self.leaves())
        return f"{self.name} with {', '.join(pairs)}" if self.options else self.name

    def leaves(self) -> Iterator[tuple[tuple[str, ...], Any]]:
        """Each value in the options, at any depth, with the keys that lead to it."""
        return _leaves(self.options, ())

    def files(self) -> list[str]:
        """The files that it names, as it names them."""
        return [value for keys, value in self.leaves() if _is_file(keys[-1], value)]

    def located(self, file: str) -> Path:
        """The file that the engine opens for one of `files`.

        Newer engines keep only the base name of an absolute path, and look for it beside the tree.
        """
        if not self.folder:
            return Path(file)
        return Path(self.folder, getattr(valid, "fix_toml", str)(file))

    def own_files(self) -> list[Path]:
        """The user's files. Some of the engine's models name a file that comes with the engine."""
        return [path for path in map(self.located, self.files()) if path.is_file()]

    def with_files(self, change: Callable[[str], str | None]) -> "GsimSpec":
        """With each file under another name, or left out for None."""
        options = _edited(self.options, lambda k, v: change(v) if _is_file(k, v) else v)
        return replace(self, options=options)

    def inner(self) -> list["GsimSpec"]:
        """The models that its options name, each with the options that are meant for it."""
        return list(self._named(self.options, self.path if self.key else (*self.path, self.name)))

    def _named(self, table: Mapping[str, Any], path: tuple[str, ...]) -> Iterator["GsimSpec"]:
        names = {k: v for k, v in table.items() if isinstance(v, str) and v in registry}
        passed = {k: table[k] for k in self.unread(table) if names and k not in names}
        yield from (GsimSpec(name, passed, self.folder, path, k) for k, name in names.items())
        for key, value in table.items():
            if isinstance(value, dict) and key in registry:
                own = {k: v for k, v in value.items() if k != "weight"}
                yield GsimSpec(key, own, self.folder, path)
            elif isinstance(value, dict) and key not in passed:
                yield from self._named(value, (*path, key))

    def walk(self) -> Iterator["GsimSpec"]:
        """Itself, and the models inside it at any depth."""
        yield self
        for each in self.inner():
            yield from each.walk()

    def replaced(
        self, part: "GsimSpec", name: str, added: Mapping[str, Any], dropped: Iterable[str]
    ) -> "GsimSpec":
        """With another `name` for a `part` from `walk`, and options `dropped` and `added` there."""
        table = whole = _plain({self.name: self.options})
        for key in part.path:
            table = table[key]
        if part.key:
            table[part.key] = name
        else:
            table[name] = table = table.pop(part.name)
        for key in dropped:
            del table[key]
        if taken := table.keys() & added.keys():
            raise ValueError(f"{', '.join(taken)} is already given")
        table.update(added)
        [(outer, options)] = whole.items()
        return GsimSpec(outer, options, self.folder)

    @property
    def is_alias(self) -> bool:
        return self.name in gsim_aliases

    @property
    def class_name(self) -> str:
        """For one of the engine's aliases, the class that it stands for."""
        return next(iter(toml.loads(gsim_aliases[self.name]))) if self.is_alias else self.name

    def unread(self, keys: Iterable[str]) -> list[str]:
        """Those of some options that the class takes only to pass them on, or to ignore them."""
        known = {MIXTURE}
        for cls in getattr(registry.get(self.class_name), "__mro__", ()):
            known.update(UNDECLARED_OPTIONS.get(cls.__name__, ()))
            if inspect.isfunction(vars(cls).get("__init__")):
                known.update(inspect.signature(cls.__init__).parameters)
        return [key for key in keys if key not in known]

    def build(self) -> GMPE:
        """An instance, as the engine makes it.

        It refuses only what the engine refuses, and options that the engine would drop without a
        word: those of an alias, and in engine 3.23 those of a class that takes none.
        """
        check_name(self.name)
        cls: Any = registry[self.name]
        for file in self.files():
            if (written := file.translate(ESCAPES)) != file and not self.located(file).is_file():
                raise BackslashInPath(
                    f"{self.name}: the engine cannot find {written}. {USE_SLASHES}"
                )
        if self.options and self.is_alias:
            raise ValueError(
                f"The engine drops options given to its alias {self.name}. Give them to "
                f"{self.class_name}"
            )
        if self.options.keys() - {MIXTURE} and cls.__init__ in (object.__init__, GMPE.__init__):
            raise ValueError(f"{self.name} takes no options")
        if inspect.isclass(cls) and issubclass(cls, Relation):  # whose refusals are clear
            gsim = cls(**_plain(self.options))
        else:
            try:
                gsim = valid.gsim(*self._for_the_engine())
            except Exception as error:  # the engine's classes raise whatever their code runs into
                raise self._refusal(error) from error
        if not self.is_alias:
            gsim.made_from = replace(self, path=(), key=None)
        return gsim

    def _for_the_engine(self) -> tuple[str, str]:
        """The text and the folder with which the engine opens the files that `located` gives."""
        files = self.files()
        is_lone = len(files) == 1 and files[0] in self.options.values()
        if not self.folder and is_lone and Path(files[0]).root:
            return self.text(), str(Path(files[0]).parent)

        def from_here(file: str) -> str:
            return way_to(self.located(file)) if self.located(file).is_file() else file

        options = dict(self.with_files(from_here).options)
        if self.folder:  # the engine tells it to the outer model alone
            options |= {k: v for k, v in self.options.items() if _is_file(k, v)}
        return replace(self, options=options).text(), self.folder

    def _refusal(self, error: Exception) -> ValueError:
        paths = list(map(self.located, self.files()))
        if isinstance(error, OSError) and (lost := [p for p in paths if not p.is_file()]):
            return MissingFile(f"{self.name}: there is no file {lost[0]}")
        if self.name == "GMPETable" and paths and isinstance(error, OSError | KeyError):
            return ValueError(f"{paths[0]} is not a table that GMPETable can read: {error}")
        if isinstance(error, KeyError) and str(error.args[0]) in self.text():
            check_name(str(error.args[0]))  # a wrapper that could not find the model inside it
        return ValueError(f"The engine cannot make {self.name}: {type(error).__name__}: {error}")


def load(name: str, options: Mapping[str, Any] | None = None, folder: str = "") -> GMPE:
    return GsimSpec(name, options or {}, folder).build()


def load_all(gsims: GMPE | str | Sequence[GMPE | str]) -> list[GMPE]:
    """Instances from one or several models, classes or names. A name may have options after it."""
    several = [gsims] if isinstance(gsims, GMPE | str) or not isinstance(gsims, Iterable) else gsims
    if not several:
        raise ValueError("name a ground-motion model")
    named = (each.__name__ if isinstance(each, type) else each for each in several)
    return [each if isinstance(each, GMPE) else _from_name(each) for each in named]


def _from_name(text: Any) -> GMPE:
    if not isinstance(text, str):
        raise ValueError(
            f"a ground-motion model is a name or an instance, not a {type(text).__name__}"
        )
    return GsimSpec.from_command(text).build()


def label(gsim: GMPE) -> str:
    return GsimSpec.of(gsim).label


def short_name(name: str) -> str:
    """`Toro1997` for `ENA_ToroEtAl1997`."""
    return re.sub("(ENA|WNA|CSZ)_|EtAl", "", name)


def check_name(name: str) -> None:
    """Refuse a name that the engine does not know, and suggest the nearest that it does."""
    if name in registry or name in relations():
        return
    if ":" in name:
        check_name(bare := name.partition(":")[0].strip())
        raise ValueError(f"Here the name {bare} stands alone, apart from any options: not {name!r}")
    known = {each.lower(): each for each in registry}
    # Our prefix is the likeliest thing to have been left out.
    spellings = [prefix + name.lower() for prefix in ("", "ena_", "wna_", "csz_")]
    near = [s for s in spellings if s in known] or difflib.get_close_matches(spellings[0], known, 1)
    if re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)+", name):
        raise ValueError(
            f"There is no ground-motion model {name!r}. For a ready logic tree, write "
            f"--tree {name}, or in Python logic_trees.ready({name!r})"
        )
    hint = f" Did you mean {known[near[0]]}?" if near else " `oq-ena list` shows ours."
    raise ValueError(f"There is no ground-motion model {name!r}.{hint}")


def read_toml(text: str, attributes: Mapping[str, str] | None = None) -> dict[str, Any]:
    """All that an `uncertaintyModel` says, as the engine reads it."""
    try:
        bare = text.strip() if not attributes and text.strip() in gsim_aliases else ""
        node = Node("uncertaintyModel", dict(attributes or {}), f"[{bare}]" if bare else text)
        return _plain(toml.loads(valid.to_toml(node)))
    except Exception as error:  # the TOML reader has no one kind of error
        raise ValueError(str(error)) from error


def sort_key(text: str, attributes: Mapping[str, str] | None = None) -> str:
    """The text by which the engine orders the models of a set: class name first, then options."""
    try:
        node = Node("uncertaintyModel", dict(attributes or {}), text)
        return toml.dumps(toml.loads(valid.to_toml(node))).strip()
    except Exception:  # the TOML reader has no one kind of error
        return text


def option_values(texts: Mapping[str, str]) -> dict[str, Any]:
    """Options from the command line, where text needs no quotes."""

    def value(key: str, text: str) -> Any:
        ours = (o for cls in relations().values() for o in cls.OPTIONS if o.name == key)
        if any(text in option.values for option in ours):  # soil_term=2008 is text
            return text
        if text.lower() in ("true", "false"):
            return text.lower() == "true"
        try:
            return int(text) if re.fullmatch(r"[-+]?\d+", text) else float(text)
        except ValueError:
            return text.strip("\"'")

    return {key: value(key, text) for key, text in texts.items()}


def in_words(options: Mapping[str, Any]) -> str:
    return " ".join(
        f"{k}={str(v).lower() if isinstance(v, bool) else v}" for k, v in options.items()
    )


def _is_file(key: str, value: Any) -> bool:
    return key.endswith(("_file", "_table")) and isinstance(value, str | os.PathLike)


def _plain(value: Any) -> Any:
    """A copy in Python's own types. The TOML writer would turn numpy's into text."""
    if isinstance(value, Mapping):
        return {str(k): _plain(v) for k, v in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _edited(table: Mapping[str, Any], edit: Callable[[str, Any], Any]) -> dict[str, Any]:
    """With what `edit` gives for each key and value, at any depth. None removes the key."""
    found = ((key, edit(key, value)) for key, value in table.items())
    return {k: _edited(v, edit) if isinstance(v, dict) else v for k, v in found if v is not None}


def _toml_lines(table: Mapping[str, Any], keys: list[str]) -> Iterator[str]:
    """Not `toml.dumps`, which garbles a backslash before an x, and which puts deeper tables last,
    though ModifiableGMPE applies its changes in order.
    """
    values = {k: v for k, v in table.items() if not isinstance(v, dict)}
    if values or not table or len(keys) == 1:
        yield f"[{'.'.join(map(_toml_key, keys))}]"
    yield from (f"{_toml_key(k)} = {_toml_value(v)}" for k, v in values.items())
    for key in (key for key in table if key not in values):
        yield from _toml_lines(table[key], [*keys, key])


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml_value(key)


def _toml_value(value: Any) -> str:
    if isinstance(value, list):
        if {int, float} == set(map(type, value)):  # the engine's TOML reader takes no mixture
            value = list(map(float, value))
        return f"[{', '.join(map(_toml_value, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_toml_key(k)} = {_toml_value(v)}' for k, v in value.items())}}}"
    return (
        repr(value) if type(value) is float else json.dumps(value, ensure_ascii=False, default=str)
    )


def _leaves(table: Mapping[str, Any], keys: tuple[str, ...]) -> Iterator[tuple[tuple, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from _leaves(value, (*keys, key))
        else:
            yield (*keys, key), value
