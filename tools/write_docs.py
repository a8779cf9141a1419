"""Write the parts of the docs that come from the code: `python -m tools.write_docs [PAGE]...`.

Each part stands between `<!-- generated: NAME -->` and `<!-- end -->`. With no page named, such as
`relations.md`, it writes them all.
"""

import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from oq_ena_gsims.catalogue import catalogue
from oq_ena_gsims.core.relation import arguments
from oq_ena_gsims.engine.builtin_equivalents import EQUIVALENTS
from oq_ena_gsims.engine.builtin_errors import CHOICES, KNOWN_ERRORS
from oq_ena_gsims.engine.gsim_spec import label
from oq_ena_gsims.logic_trees.published import examples

from . import api_page, findings_table, nga_east, relations_page
from .markdown import codes, table

DOCS = Path(__file__).parents[1] / "docs"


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
    before = ""
    for name, tree in examples().items():
        yield f"### {name}"
        provenance = f"{tree.source} **{tree.standing}**"
        yield "The source is as above." if provenance == before else provenance
        before = provenance
        rows = ((f"`{label(b.gsim())}`", f"{b.weight:.4g}") for b in tree.branches)
        yield table(["Branch", "Weight"], rows)


def equivalents() -> Iterator[str]:
    # The page says in words what the classes in mbLg add to those in Mw.
    rows = (
        (f"`{name}`", f"`{each.ours}`", f"`{arguments(each.options)}`" if each.options else "")
        for name, each in EQUIVALENTS.items()
        if each.ours and "conversion" not in each.options
    )
    yield table(["The engine's", "Ours", "Options"], rows)
    reasons: dict[str, list[str]] = {}
    for name, each in EQUIVALENTS.items():
        if not each.ours:
            reasons.setdefault(each.reason.replace("it", "It", 1), []).append(name)
    yield table(["With no equivalent", "Why"], ((codes(v), k) for k, v in reasons.items()))


def faults() -> Iterator[str]:
    def classes(names: Sequence[str]) -> str:
        """With `…` for the rest of the name, where it is all the classes that start alike."""
        parts = []
        for _, group in groupby(names, lambda name: re.sub(r"(?<=\d{4}).*", "", name)):
            alike = list(group)
            stem = os.path.commonprefix(alike)  # noqa: RUF071 (these are no paths)
            is_family = set(alike) == {name for name in EQUIVALENTS if name.startswith(stem)}
            parts += [f"{stem}…"] if is_family and len(alike) > 1 else alike
        return codes(parts)

    rows, before = [], ""
    for each in sorted(KNOWN_ERRORS + CHOICES, key=lambda each: each.classes):
        named, problem = classes(each.classes), each.problem[0].upper() + each.problem[1:]
        rows.append((named * (named != before), problem, each.severity * (each in KNOWN_ERRORS)))
        before = named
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
    "findings": findings_table.findings,
    "beside_nga_east": beside_nga_east,
    "site_terms": site_terms,
    "api": api_page.page,
    "relations": relations_page.page,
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
    for page in [DOCS / name for name in sys.argv[1:]] or DOCS.glob("*.md"):
        page.write_text(fresh(page.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
