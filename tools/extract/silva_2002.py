"""Silva et al. 2002, whose report was not at hand, from the engine's class."""

import math
from collections.abc import Iterator
from pathlib import Path

from openquake.hazardlib.gsim.silva_2002 import SilvaEtAl2002SingleCornerSaturation

from . import csv_text, engine_rows

NAMES = ("c1", "c2", "c4", "c6", "c7", "c10", "sigma")


def round_period(measure: str) -> str:
    """The round period that the reciprocal of a rounded frequency, such as 1 / 0.3333, means."""
    if measure == "PGA":
        return measure
    rounded = f"{float(measure):.2g}"
    return rounded if math.isclose(float(rounded), float(measure), rel_tol=2e-4) else measure


def files(papers: Path) -> Iterator[tuple[str, str]]:
    rows = engine_rows(SilvaEtAl2002SingleCornerSaturation.COEFFS, NAMES)
    text = csv_text(
        "Silva et al. 2002: single corner, constant stress drop, with saturation. The report was "
        "not at hand. This is the Table COEFFS of SilvaEtAl2002SingleCornerSaturation in the "
        "OpenQuake engine (GEM Foundation), less c5 and c8, which are zero. Periods such as its "
        "3.0003 s, the reciprocal of a rounded frequency, are given their round value. 0.0322581 "
        "s is 31 Hz.",
        ",".join(("period_s", *NAMES)),
        ([round_period(measure), *row] for measure, *row in reversed(rows)),
    )
    yield "ena/data/silva_2002.csv", text
