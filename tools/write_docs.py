"""Write the parts of the docs that come from the code: `python -m tools.write_docs`.

Each part stands between `<!-- generated: NAME -->` and `<!-- end -->`.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from oq_ena_gsims.catalogue import Description, catalogue
from oq_ena_gsims.core.relation import arguments
from oq_ena_gsims.engine.builtin_equivalents import EQUIVALENTS
from oq_ena_gsims.engine.builtin_errors import CHOICES, KNOWN_ERRORS
from oq_ena_gsims.engine.gsim_spec import label
from oq_ena_gsims.logic_trees.published import examples

from . import nga_east

DOCS = Path(__file__).parents[1] / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def option_table(relation: Description) -> str:
    """A row for each option, and under it a row for each of its values."""
    rows = []
    for option in relation.options:
        rows.append((f"**`{option.name}`**", "", f"*{option.purpose}*"))
        for value, status, meaning in relation.value_rows(option):
            written = value if " " in value else f"`{value}`"
            rows.append(("", written + f" ({status})" * bool(status), meaning))
    return table(["Option", "Value", "Meaning"], rows)


def relations() -> Iterator[str]:
    everything = catalogue()
    classes = [each for each in everything if not each.base]
    links = ((f"[{each.name}](#{each.name.lower()})", each.summary) for each in classes)
    yield table(["Class", "Relation"], links)
    for each in classes:
        yield f"## {each.name}"
        yield each.summary
        yield "\n".join(f"- **{k}:** {v}" for k, v in each.sections().items())
        yield option_table(each)
        names = [
            (f"`{bare.name}`", f"`{arguments(bare.fixed)}`", bare.summary.partition(". ")[2])
            for bare in everything
            if bare.base == each.name
        ]
        if names:
            yield table(["Named variant", "Options that it fixes", "Note"], names)


def departures() -> Iterator[str]:
    """Each difference from a published paper once, under the classes that share it."""
    owners: dict[str, list[str]] = {}
    for each in catalogue():
        for text in () if each.base else each.departures:
            owners.setdefault(text, []).append(f"`{each.name}`")
    groups: dict[str, list[str]] = {}
    for text, names in owners.items():
        groups.setdefault(", ".join(names), []).append(f"- {text}")
    for heading, texts in groups.items():
        yield heading
        yield "\n".join(texts)


def trees() -> Iterator[str]:
    for name, tree in examples().items():
        yield f"### {name}"
        yield f"{tree.source} **{tree.standing}**"
        rows = ((f"`{label(b.gsim())}`", f"{b.weight:.4g}") for b in tree.branches)
        yield table(["Branch", "Weight"], rows)


def equivalents() -> Iterator[str]:
    rows = (
        (f"`{name}`", f"`{each.ours}`", f"`{arguments(each.options)}`" if each.options else "")
        for name, each in EQUIVALENTS.items()
        if each.ours
    )
    yield table(["The engine's", "Ours", "Options"], rows)
    reasons: dict[str, list[str]] = {}
    for name, each in EQUIVALENTS.items():
        if not each.ours:
            reasons.setdefault(each.reason.replace("it", "It", 1), []).append(f"`{name}`")
    yield table(["With no equivalent", "Why"], ((", ".join(v), k) for k, v in reasons.items()))


def faults() -> Iterator[str]:
    def classes(names: Sequence[str]) -> str:
        stem = os.path.commonprefix(names)  # noqa: RUF071 (these are no paths)
        is_family = len(names) > 2 and set(names) == {n for n in EQUIVALENTS if n.startswith(stem)}
        return f"`{stem}…`" if is_family else ", ".join(f"`{name}`" for name in names)

    rows = (
        (classes(f.classes), f.problem[0].upper() + f.problem[1:], f.severity * (f in KNOWN_ERRORS))
        for f in sorted(KNOWN_ERRORS + CHOICES, key=lambda fault: fault.classes[0])
    )
    yield table(["The engine's", "How it differs from ours", "In `check`"], rows)


def beside_nga_east() -> Iterator[str]:
    ratios = nga_east.median_ratios()
    rows = ((name, *(f"{x:.2f}" for x in row)) for name, row in ratios.items())
    scenarios = (f"M {M:g} at {r:g} km" for M, r in nga_east.SCENARIOS)
    yield table(["Relation", *(f"{imt}, {s}" for s in scenarios for imt in nga_east.DRAWN)], rows)


def site_terms() -> Iterator[str]:
    for M, r in nga_east.SHAKING:
        pga, ratios = nga_east.amplification_ratios(M, r)
        yield f"M {M:g} at {r:g} km, where PGA on hard rock is {pga:.2g} g:"
        rows = (
            (f"{vs30:,.0f}", *(f"{x:.2f}" for x in row))
            for vs30, row in zip(nga_east.VELOCITIES, ratios.T, strict=True)
        )
        yield table(["Vs30 (m/s)", *nga_east.AMPLIFIED], rows)


PARTS: dict[str, Callable[[], Iterator[str]]] = {
    "beside_nga_east": beside_nga_east,
    "site_terms": site_terms,
    "relations": relations,
    "departures": departures,
    "trees": trees,
    "equivalents": equivalents,
    "faults": faults,
}


def fresh(text: str) -> str:
    def part(found: re.Match[str]) -> str:
        return "\n\n".join([f"<!-- generated: {found[1]} -->", *PARTS[found[1]](), "<!-- end -->"])

    return re.sub(r"<!-- generated: (\w+) -->.*?<!-- end -->", part, text, flags=re.DOTALL)


if __name__ == "__main__":
    for page in DOCS.glob("*.md"):
        page.write_text(fresh(page.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
