"""The generated part of docs/relations.md, in which each option's meaning stands once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from oq_ena_gsims import relations
from oq_ena_gsims.catalogue import Description, catalogue
from oq_ena_gsims.core.options import Option, value_label
from oq_ena_gsims.core.relation import arguments

from .markdown import bullets, table

REGIONS = {"ENA_": "Eastern North America", "WNA_": "The west", "CSZ_": "Cascadia"}
#: Where the shared options stand, with the prefixes of the classes that share them.
GROUPS = {"In the east": ("ENA_",), "In the west and Cascadia": ("WNA_", "CSZ_")}
#: What the page's opening says of every class that does not say otherwise.
USUAL = {"Component": "average horizontal, in g.", "Standard deviations": "total"}
SHARED = "[Shared options](#shared-options)"


class Value(NamedTuple):
    option: str
    label: str
    meaning: str


#: The options that several papers share, each with its purpose and its shared values.
Shared = dict[str, tuple[str, list[Value]]]


def values_of(option: Option) -> list[Value]:
    return [Value(option.name, value_label(k), text) for k, text in option.meanings.items()]


def paper(each: Description) -> str:
    return relations()[each.name].__module__


def shared_by(classes: Sequence[Description]) -> Shared:
    """Each value that two or more papers have with one meaning, by its commonest meaning."""
    papers: dict[Value, set[str]] = {}
    purposes: dict[Value, str] = {}
    for each in classes:
        for option in each.options:
            for value in values_of(option):
                papers.setdefault(value, set()).add(paper(each))
                purposes.setdefault(value, option.purpose)
    counts = Counter({value: len(found) for value, found in papers.items() if len(found) > 1})
    commonest = {value[:2]: value for value, _ in reversed(counts.most_common())}
    shared: Shared = {}
    for value in (value for value in counts if commonest[value[:2]] == value):
        shared.setdefault(value.option, (purposes[value], []))[1].append(value)
    return {name: found for name, found in shared.items() if len(found[1]) > 1}


def written(value: Value) -> str:
    return value.label if " " in value.label else f"`{value.label}`"


def shared_table(shared: Shared) -> str:
    rows = []
    for name, (purpose, values) in shared.items():
        rows.append((f"**`{name}`**", "", f"*{purpose}*"))
        rows += [("", written(value), value.meaning) for value in values]
    return table(["Option", "Value", "Meaning"], rows)


def options(
    each: Description, group: str, shared: Shared, siblings: Sequence[Description]
) -> Iterator[str]:
    """The options that are described elsewhere by name, and a table of the rest."""
    places = {
        value: f"As for {sibling.name}."
        for sibling in reversed(siblings)
        for option in sibling.options
        for value in values_of(option)
    }
    link = f"As [{group[0].lower()}{group[1:]}](#{group.lower().replace(' ', '-')})."
    places |= {value: link for _, values in shared.values() for value in values}
    named: dict[str, list[str]] = {}
    rows = []
    for option in each.options:
        values = values_of(option)
        purpose, usual = shared.get(option.name, ("", []))
        twin = next((other.name for other in siblings if option in other.options), None)
        if option.purpose == purpose and set(values) <= set(usual):
            some = "" if values == usual else f" ({', '.join(map(written, values))})"
            named.setdefault(SHARED, []).append(f"`{option.name}`{some}")
        elif twin:
            named.setdefault(f"Options as for {twin}", []).append(f"`{option.name}`")
        else:
            rows.append((f"**`{option.name}`**", "", f"*{option.purpose}*"))
            for meaning, alike in groupby(values, lambda value: places.get(value, value.meaning)):
                rows.append(("", ", ".join(map(written, alike)), meaning))
    yield bullets(f"**{heading}:** {', '.join(names)}" for heading, names in named.items())
    yield table(["Option", "Value", "Meaning"], rows) if rows else ""


def facts(each: Description, siblings: Sequence[Description]) -> Iterator[str]:
    for heading, text in each.sections().items():
        twin = next((x.name for x in siblings if x.sections().get(heading) == text), None)
        if USUAL.get(heading) != text:
            yield f"**{heading}:** {f'as for {twin}.' if twin and len(text) > 80 else text}"


def named_variants(variants: Sequence[Description]) -> str:
    """Each as the longest earlier variant that it adds options to, if there is one."""
    rows = []
    notes = [each.summary.partition(". ")[2] for each in variants]
    for n, each in enumerate(variants):
        within = [x for x in variants[:n] if x.fixed.items() < each.fixed.items()]
        start = max(within, key=lambda x: len(x.fixed), default=None)
        added = {k: v for k, v in each.fixed.items() if not (start and k in start.fixed)}
        means = f"`{start.name}` with " if start else ""
        note = "The same." if n and notes[n] and notes[n] == notes[n - 1] else notes[n]
        rows.append((f"`{each.name}`", f"{means}`{arguments(added)}`", note))
    return table(["Named variant", "Options that it fixes", "Note"], rows)


def page() -> Iterator[str]:
    everything = catalogue()
    classes = [each for each in everything if not each.base]
    yield bullets(
        f"**{region}:** "
        + ", ".join(f"[{x.name}](#{x.name.lower()})" for x in classes if x.name.startswith(prefix))
        for prefix, region in REGIONS.items()
    )

    yield "## Shared options"
    groups = {k: shared_by([x for x in classes if x.name.startswith(v)]) for k, v in GROUPS.items()}
    east, west = groups.values()
    everywhere = {name: found for name, found in east.items() if west.get(name) == found}
    for heading, shared in {"In every region": everywhere, **groups}.items():
        yield f"### {heading}"
        is_own = shared is everywhere
        yield shared_table({k: v for k, v in shared.items() if is_own or k not in everywhere})

    for n, each in enumerate(classes):
        group = next(k for k, v in GROUPS.items() if each.name.startswith(v))
        siblings = [other for other in classes[:n] if paper(other) == paper(each)]
        named, own = options(each, group, groups[group], siblings)
        variants = [variant for variant in everything if variant.base == each.name]
        yield f"## {each.name}"
        yield each.summary
        yield f"{bullets(facts(each, siblings))}\n{named}".strip()
        yield from filter(None, [own, variants and named_variants(variants)])
