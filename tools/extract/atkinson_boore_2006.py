"""Atkinson and Boore 2006, with the figures that the paper rounds or lacks read from the engine."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from openquake.hazardlib.gsim.atkinson_boore_2006 import AtkinsonBoore2006

from . import csv_text, engine_rows, is_data, table_after

SOURCE = "Atkinson and Boore 2006,"


def _check_rounding(exact: str, printed: str) -> None:
    figure = Decimal(re.sub(r"[ $]|\\!", "", printed))
    if abs(Decimal(exact) - figure) > Decimal(5).scaleb(int(figure.as_tuple().exponent) - 1):
        raise ValueError(f"{exact} does not round to the printed {printed}")


def files(papers: Path) -> Iterator[tuple[str, str]]:
    paper = (papers / "atkinson-boore-2006.txt").read_text(encoding="utf-8")

    def printed(start: str) -> list[list[str]]:
        return list(filter(is_data, table_after(paper, start)))

    table6 = printed(r"^Frequency \(Hz\)\tPeriod(?=.*\tS\t)")
    table9 = printed(r"^Frequency \(Hz\)\tPeriod(?=.*\tCS\t)")
    names = [f"c{i}" for i in range(1, 11)]
    tables = {}
    for number, rounded, exact in (
        (6, table6, AtkinsonBoore2006.COEFFS_HARD_ROCK),
        (9, table9, AtkinsonBoore2006.COEFFS_BC),
    ):
        rows = engine_rows(exact, names)
        for row, printed_row in zip(rows, rounded, strict=True):
            first = 1 if row[0] == printed_row[0] else 0  # PGA and PGV have a label for a period
            for figures in zip(row[first:], printed_row[first + 1 :], strict=True):
                _check_rounding(*figures)
        tables[f"table{number}"] = csv_text(
            f"{SOURCE} Table {number}, with Boore's four-figure coefficients and periods as the "
            "OpenQuake engine holds them. Each rounds to the printed one.",
            ",".join(["period_s", *names]),
            rows,
        )

    def at_periods(start: str) -> Iterator[list[str]]:
        """The tables round their common frequencies differently. Give them Table 9's periods."""
        periods = [row[0] for row in rows if not row[0].startswith("PG")]
        for label, *figures in printed(start):
            if not label.startswith("PG"):
                f = float(label)
                [label] = [T for T in periods if math.isclose(float(T) * f, 1, rel_tol=0.04)]
            yield [label, *figures]

    tables["table7"] = csv_text(
        f"{SOURCE} Table 7, at the periods of Table 6.",
        "period_s,delta,M1,Mh",
        at_periods("^Table 7$"),
    )
    tables["table8"] = csv_text(
        f"{SOURCE} Table 8, at the periods of Table 6.",
        "period_s,b_lin,b1,b2",
        at_periods("^Table 8$"),
    )
    tables["soil_2008"] = csv_text(
        "Boore and Atkinson 2008, Table 3, as the OpenQuake engine holds it.",
        "period_s,b_lin,b1,b2",
        engine_rows(AtkinsonBoore2006.COEFFS_SOIL_RESPONSE, ["blin", "b1", "b2"]),
    )
    for name, text in tables.items():
        folder = "core" if name == "table8" else "ena"  # every eastern relation can take that one
        yield f"{folder}/data/atkinson_boore_2006_{name}.csv", text
