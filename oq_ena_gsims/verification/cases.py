"""This package's own verification tables, and which of them bear on the options in use."""

import json
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from .. import relations
from ..core.options import NumberOption, resolve
from ..core.relation import Relation, arguments

#: An option's name and its value.
Setting = tuple[str, Any]


class Case(NamedTuple):
    """The tables of one class with one set of options: a file for each result type."""

    name: str
    options: dict[str, Any]
    paths: list[Path]
    origin: str


def of_classes(folder: Path, names: Collection[str]) -> list[Case]:
    """Every case of some classes."""
    cases = []
    for index in sorted(folder.glob("*/index.json")):
        listing = json.loads(index.read_text(encoding="utf-8"))
        for each in (each for each in listing["cases"] if each["gsim"] in names):
            paths = [index.with_name(file) for file in each["files"]]
            cases.append(Case(each["gsim"], each["options"], paths, listing["origin"]))
    if missing := [name for name in names if all(case.name != name for case in cases)]:
        raise ValueError(f"the tables for {missing[0]} are not in {folder}. Reinstall")
    return cases


def bearing_on(folder: Path, gsims: Iterable[Relation]) -> list[Case]:
    """The cases with just the options of each model, and the fewest more that have every value."""
    classes = {cls: name for name, cls in relations().items() if not cls.FIXED}
    uses: dict[type[Relation], list[dict[str, Any]]] = {}
    for gsim in gsims:
        own = next(cls for cls in type(gsim).__mro__ if cls in classes)
        uses.setdefault(own, []).append(gsim.options)
    cases = of_classes(folder, [classes[cls] for cls in uses])
    return [
        case
        for cls, options in uses.items()
        for case in _chosen(cls, options, [each for each in cases if each.name == classes[cls]])
    ]


def _chosen(cls: type[Relation], uses: list[dict[str, Any]], cases: list[Case]) -> list[Case]:
    held = [set(resolve(case.name, cls.OPTIONS, {}, case.options).items()) for case in cases]
    in_any = set().union(*held)
    wanted = [{_nearest(cls, each, in_any) for each in options.items()} for options in uses]
    exact = [n for n, settings in enumerate(held) if settings in wanted]
    rest = set().union(*wanted).difference(*(held[n] for n in exact))
    # Of several sets that are equally small, this finds one that is like the models in use.
    order = sorted(range(len(held)), key=lambda n: -max(len(held[n] & each) for each in wanted))
    more = next(
        found
        for size in range(len(rest) + 1)
        if (found := _cover(rest, held, order, size)) is not None
    )
    return [cases[n] for n in sorted(exact + more)]


def _nearest(cls: type[Relation], setting: Setting, tabulated: set[Setting]) -> Setting:
    """The setting itself, or for a number that no table has, the nearest that one has."""
    if setting in tabulated:
        return setting
    name, value = setting
    option = next(option for option in cls.OPTIONS if option.name == name)
    numbers = [x for key, x in tabulated if key == name and isinstance(x, int | float)]
    if not (isinstance(option, NumberOption) and isinstance(value, int | float) and numbers):
        raise ValueError(f"{cls.__name__} has no table with {arguments({name: value})}. Reinstall")
    # An option's default may leave its term out, as a stress of 140 bars does.
    return name, min(sorted(numbers), key=lambda x: (x == option.default, abs(x - value)))


def _cover(
    wanted: set[Setting], held: list[set[Setting]], order: Sequence[int], size: int
) -> list[int] | None:
    """At most `size` places in `held` that have all the `wanted` settings, if there are any."""
    if not wanted:
        return []
    if size:
        holders = ([n for n in order if each in held[n]] for each in sorted(wanted, key=repr))
        for n in min(holders, key=len):
            if (others := _cover(wanted - held[n], held, order, size - 1)) is not None:
                return [n, *others]
    return None
