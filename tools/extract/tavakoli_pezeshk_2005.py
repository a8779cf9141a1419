"""Tavakoli and Pezeshk 2005, whose paper was not at hand, from the engine's class."""

from collections.abc import Iterator
from pathlib import Path

from openquake.hazardlib.gsim.tavakoli_pezeshk_2005 import TavakoliPezeshk2005

from . import csv_text, engine_rows

NAMES = tuple(f"c{number}" for number in range(1, 17))


def files(papers: Path) -> Iterator[tuple[str, str]]:
    text = csv_text(
        "Tavakoli and Pezeshk 2005, for eq. 18 to 23. The paper was not at hand. This is the "
        "Table COEFFS of TavakoliPezeshk2005 in the OpenQuake engine (GEM Foundation), which has "
        "it to four figures from the authors' spreadsheet.",
        ",".join(("period_s", *NAMES)),
        engine_rows(TavakoliPezeshk2005.COEFFS, NAMES),
    )
    yield "ena/data/tavakoli_pezeshk_2005.csv", text
