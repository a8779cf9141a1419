"""Toro, Abrahamson and Schneider 1997."""

import re
from collections.abc import Iterator
from pathlib import Path

from . import csv_text, is_data, sections, table_after

SOURCE = "Toro, Abrahamson and Schneider 1997,"


def _equation6(paper: str, frequencies: list[str]) -> Iterator[list[str]]:
    """The cases of eq. 6, as a row for each frequency."""
    case = r"([\d.]+) \+ ([\d.]+)\((M|m_\{Lg\}) - 6\) &.*?f (=|\\geq) ([\d.]+)"
    for constant, slope, scale, relation, limit in re.findall(case, paper):
        for f in frequencies:
            hertz = float("inf") if f == "PGA" else float(f)
            if hertz == float(limit) if relation == "=" else hertz >= float(limit):
                yield ["Mw" if scale == "M" else "mLg", f, constant, slope]


def files(papers: Path) -> Iterator[tuple[str, str]]:
    paper = (papers / "toro-1997.txt").read_text(encoding="utf-8")
    table3, table4, table5 = (
        list(filter(is_data, table_after(paper, f"^TABLE {n} "))) for n in (3, 4, 5)
    )
    branches = ",".join(f"C1_branch{i},C2_branch{i}" for i in (1, 2, 3, 4))
    tables = {
        "table2": csv_text(
            f"{SOURCE} Table 2: coefficients of eq. 3 and 4.",
            f"region,magnitude,frequency_hz,C1,C2,{branches},C3,C4,C5,C6,C7",
            (
                [re.findall(r"\w{4,}", title)[0].lower(), "mLg" if "Lg" in title else "Mw", *row]
                for title, rows in sections(table_after(paper, r"^\*\*TABLE 2")).items()
                for row in rows
            ),
        ),
        "table3": csv_text(
            f"{SOURCE} Table 3: aleatory sigma at Mw 5, 5.5 and 8, or at mLg 5, 6 and 7.5.",
            "magnitude,frequency_hz,sigma_low,sigma_middle,sigma_high",
            [["Mw", *r[:4]] for r in table3] + [["mLg", r[0], *r[4:]] for r in table3],
        ),
        "table4": csv_text(
            f"{SOURCE} Table 4: aleatory sigma within 5 km and beyond 20 km.",
            "region,frequency_hz,sigma_5km,sigma_20km",
            [["midcontinent", *r[:3]] for r in table4] + [["gulf", r[0], *r[3:]] for r in table4],
        ),
        "table5": csv_text(f"{SOURCE} Table 5: the four epistemic branches.", "i,U,W", table5),
        "equation6": csv_text(
            f"{SOURCE} eq. 6: epistemic sigma = sigma_e + sigma_e_slope (M - 6).",
            "magnitude,frequency_hz,sigma_e,sigma_e_slope",
            _equation6(paper, [row[0] for row in table3]),
        ),
    }
    for name, text in tables.items():
        yield f"ena/data/toro_1997_{name}.csv", text
