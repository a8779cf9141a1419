"""The SHARE project's factors, which we have only from the engine's classes."""

from collections.abc import Iterator
from pathlib import Path

from openquake.hazardlib.gsim.campbell_2003 import Campbell2003SHARE
from openquake.hazardlib.gsim.toro_2002 import ToroEtAl2002SHARE

from . import csv_text, engine_rows

CLASSES = {"toro_1997": ToroEtAl2002SHARE, "campbell_2003": Campbell2003SHARE}


def files(papers: Path) -> Iterator[tuple[str, str]]:
    text = csv_text(
        "The SHARE project's factors for Toro et al. 1997 and Campbell 2003: reverse over "
        "strike-slip motion, and rock of 800 m/s over hard rock. They are the Tables "
        "COEFFS_FS_ROCK of ToroEtAl2002SHARE and Campbell2003SHARE in the OpenQuake engine (GEM "
        "Foundation).",
        "relation,period_s,Frss,AFrock",
        (
            [paper, *row]
            for paper, cls in CLASSES.items()
            for row in engine_rows(cls.COEFFS_FS_ROCK, ("Frss", "AFrock"))
        ),
    )
    yield "core/data/share_factors.csv", text
