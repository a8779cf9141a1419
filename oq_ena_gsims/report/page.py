"""A report as one HTML page, which needs no other file."""

from pathlib import Path

import jinja2

from ..plots.figure import shortened
from .document import Block, Cell, Cover, SectionTitle, kept_together


def write_page(path: Path, cover: Cover, blocks: list[Block]) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("oq_ena_gsims.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["unbroken"] = lambda text: text.replace(" s)", "\N{NO-BREAK SPACE}s)")
    environment.filters |= {"fit": _fit, "for_css": _for_css}
    titles = [each for each in blocks if isinstance(each, SectionTitle) and each.level == 1]
    template = environment.get_template("job.html")
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(template.generate(cover=cover, runs=kept_together(blocks), titles=titles))


def _fit(cell: Cell) -> str:
    """The style that says where a cell's text may break."""
    if not isinstance(cell, str):
        return "number"
    if any(len(word) > 28 for word in cell.split()):
        return "long"
    return "wordy" if len(cell) > 24 else "brief" if len(cell) < 16 else "text"


def _for_css(text: str) -> str:
    """Users' text for the foot of each page, with every character escaped."""
    return "".join(f"\\{ord(character):06x}" for character in shortened(text, 90))
