"""What a program can rely on, as plain data.

`python -m tests.released.surface > tests/released/VERSION.json` records it at a release.
"""

import dataclasses
import importlib
import inspect
import json
import re
import tempfile
from pathlib import Path

import click

import oq_ena_gsims
from oq_ena_gsims import logic_trees, stochastic
from oq_ena_gsims.cli import main
from oq_ena_gsims.simulation_inputs.presets import PRESETS

from .tables import columns

#: The names that the docs give in each module. None stands for its `__all__`.
PUBLIC = {
    "catalogue": ["catalogue", "describe", "Description"],
    "check": None,
    "logic_trees": None,
    "motions": ["ground_motions", "Motions"],
    "plots": None,
    "report": None,
    "results": None,
    "results.datastore": ["opened"],
    "scenarios": None,
    "stochastic": None,
    "usgs_2008": None,
}
DOCS = Path(__file__).parents[2] / "docs"


def arguments(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def python_name(value):
    is_plain_exception = inspect.isclass(value) and issubclass(value, Exception)
    if not callable(value) or (is_plain_exception and not inspect.isfunction(value.__init__)):
        return {"arguments": [], "members": {}}
    if hasattr(value, "PUBLIC"):  # a class that users are given, and do not make
        methods = dict(inspect.getmembers(value, inspect.isfunction))
        members = {x: arguments(methods[x]) if x in methods else [] for x in value.PUBLIC}
        return {"arguments": [], "members": members}
    members = {}
    if inspect.isclass(value):
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        members = {name: [] for name in (*getattr(value, "_fields", ()), *(f.name for f in fields))}
        properties = inspect.getmembers(value, lambda each: isinstance(each, property))
        members |= {name: [] for name, _ in properties if name[0] != "_"}
        methods = inspect.getmembers(value, inspect.isfunction)
        members |= {name: arguments(each) for name, each in methods if name[0] != "_"}
    return {"arguments": arguments(value), "members": members}


def relation(cls):
    return {
        "module": cls.__module__,
        "defaults": cls().options,
        "values": {} if cls.FIXED else {option.name: option.values for option in cls.OPTIONS},
    }


def commands(command=main, words="oq-ena"):
    flags = {}
    for place, each in enumerate(command.params):
        default = each.default if isinstance(each.default, str | float | list | tuple) else None
        names = each.opts if isinstance(each, click.Option) else [f"argument {place}"]
        for name in names:
            flags[name] = {
                "required": each.required,
                "repeats": each.multiple,
                "takes": 0 if getattr(each, "is_flag", False) else each.nargs,
                "default": default,
                "choices": list(getattr(each.type, "choices", ())),
            }
    found = {words: flags}
    for name, each in getattr(command, "commands", {}).items():
        found |= commands(each, f"{words} {name}")
    return found


def finding_codes():
    """The codes in the manual's tables of findings."""
    manual = "\n".join(page.read_text(encoding="utf-8") for page in sorted(DOCS.rglob("*.md")))
    tables = "".join(re.findall(r"^\| Code \|.*\n((?:\|.*\n)+)", manual, re.MULTILINE))
    first_cells = "".join(re.findall(r"^\|([^|]*)", tables, re.MULTILINE))
    return sorted(set(re.findall(r"`([a-z0-9-]+)`", first_cells)))


def surface():
    python = {}
    for name, names in PUBLIC.items():
        module = importlib.import_module(f"oq_ena_gsims.{name}")
        for each in names or module.__all__:
            if hasattr(module, each):  # or the test of its release says that it is gone
                python[f"{name}.{each}"] = python_name(getattr(module, each))
    found = {
        "python": python,
        "relations": {name: relation(cls) for name, cls in oq_ena_gsims.relations().items()},
        "commands": commands(),
        "trees": logic_trees.NAMES,
        "presets": {name: list(vars(stochastic.preset(name))) for name in PRESETS},
        "findings": {"codes": finding_codes()},
    }
    return json.loads(json.dumps(found))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record = surface() | {"columns": columns(Path(scratch))}
    # A line for each name, so that a change to the file is easy to read.
    parts = (
        f"{json.dumps(kind)}: {{\n"
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        for kind, entries in record.items()
    )
    print("{" + "\n},\n".join(parts) + "\n}}")
