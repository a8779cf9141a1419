"""Atkinson and Boore 1997, which restates their 1995 relation."""

import re
from collections.abc import Iterator
from pathlib import Path

from . import csv_text, is_data, table_after
from .campbell_2004 import Appendix


def files(papers: Path) -> Iterator[tuple[str, str]]:
    paper = (papers / "atkinson-boore-1997.txt").read_text(encoding="utf-8")
    table1, table2 = (filter(is_data, table_after(paper, f"^TABLE {n}$")) for n in (1, 2))
    period_by_c1 = {row[1]: row[0] for row in Appendix(papers).rows(20)}
    quadratic = csv_text(
        "Atkinson and Boore 1997, Table 1, at the periods that Campbell 2004, Table A20, gives "
        "for its frequencies.",
        "period_s,c1,c2,c3,c4",
        ([period_by_c1[row[1]], *row[1:]] for row in table1),
    )
    deep_soil = csv_text(
        "Atkinson and Boore 1997, Table 2: log10 of deep soil over rock. Its other column is "
        "rounded further.",
        "frequency_hz,log_factor",
        (row[:2] for row in table2),
    )
    appendix = csv_text(
        "Atkinson and Boore 1997, the Table in the appendix: ln g on hard rock at Mw 4.5, by "
        "hypocentral distance in km and frequency in Hz.",
        "r_km,1,2,3,5,10,PGA",
        (
            line.split()[1:]
            for line in re.findall(r"^4\.50\t.*", paper.partition("\nAPPENDIX")[2], re.M)
        ),
    )
    yield "ena/data/atkinson_boore_1997_appendix.csv", appendix
    yield "ena/data/atkinson_boore_1995_quadratic.csv", quadratic
    yield "ena/data/atkinson_boore_1995_deep_soil.csv", deep_soil
