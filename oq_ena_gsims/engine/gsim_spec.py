"""A model as a branch of a logic tree writes it, and what the engine makes of that."""

import json
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import toml
from openquake.baselib.node import Node
from openquake.hazardlib import valid
from openquake.hazardlib.gsim.base import GMPE, registry

from .gsim_facts import files_of

#: A model's name and under it its options, among which a wrapper has other models.
Model = dict[str, Any]
#: These pass options on only from engine 3.26, and a tree must mean the same on the older ones.
DROP_OPTIONS = ("CB14BasinTerm", "CY14SiteTerm", "M9BasinTerm", "SplitSigmaGMPE")


class Written(NamedTuple):
    """The text and the attributes of an `uncertaintyModel`."""

    text: str
    attributes: Mapping[str, str] = {}

    def _node(self) -> Node:
        return Node("uncertaintyModel", dict(self.attributes), self.text)

    def bracketed(self) -> "Written":
        """The same with a bare name as a heading, under which options can go."""
        name = self.text.strip()
        return self if name[:1] == "[" else self._replace(text=self.text.replace(name, f"[{name}]"))

    def tables(self) -> Model:
        """All that the TOML says. An alias keeps its name."""
        try:
            return copied(toml.loads(valid.to_toml(self.bracketed()._node())))
        except Exception as error:  # the TOML reader has no one kind of error
            raise ValueError(f"it is not one model in TOML: {error}") from error

    def model(self) -> Model:
        if len(tables := self.tables()) != 1:
            raise ValueError(f"it is not one model in TOML, but {len(tables)}")
        return tables

    def gsim(self) -> GMPE:
        try:
            with warnings.catch_warnings(action="ignore"):
                return valid.gsim(self._node())
        except Exception as error:  # the engine's classes raise whatever their code runs into
            raise ValueError(f"{type(error).__name__}: {error}") from error


def copied(value: Any) -> Any:
    return {k: copied(v) for k, v in value.items()} if isinstance(value, dict) else value


def from_model(model: Model) -> Written:
    return Written(toml.dumps(model).strip())


def without_files(model: Model) -> Model:
    """A model that opens no file: a stand-in takes the place of each table inside it."""
    kept: Model = {}
    for key, value in model.items():
        if not isinstance(value, dict):
            kept |= {} if files_of({key: value}) else {key: value}
        elif key in registry and "gmpe_table" in value and "gmpe_name" not in value:
            kept["BooreEtAl2014"] = {k: v for k, v in value.items() if k == "weight"}
        else:
            kept[key] = without_files(value)
    return kept


def on_one_line(model: Model) -> str:
    def pairs(table: Model, prefix: str = "") -> Iterator[str]:
        for key, value in table.items():
            if isinstance(value, dict) and value:
                yield from pairs(value, f"{prefix}{key}.")
            else:
                yield f"{prefix}{key} = {json.dumps(value, ensure_ascii=False, default=str)}"

    [(name, options)] = model.items()
    return f"{name} with {', '.join(pairs(options))}" if options else name
