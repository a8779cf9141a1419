"""The inputs of the simulations of Atkinson and Boore 2006."""

from collections.abc import Iterator
from pathlib import Path

from . import csv_text, is_data, table_after

SOURCE = "Atkinson and Boore 2006,"
#: A short name for each row of Table 2, by the start of its label.
PARAMETERS = {
    "Fault dip": "dip",
    "Log stress": "log_stress",
    "Pulsing": "pulsing",
    "Random site": "log_site",
    "Kappa": "kappa",
    "$b_1": "b1",
    "b ₂": "b2",
    "Depth": "depth",
    "Fault length": "length_factor",
    "Fault width": "width_factor",
}


def _distributions(paper: str) -> Iterator[list[str]]:
    for label, kind, mean, sd, *limits in table_after(paper, "^Table 2$")[1:]:
        [name] = [name for start, name in PARAMETERS.items() if label.startswith(start)]
        # One row has a footnote's number after its distribution.
        yield [name, kind.rstrip(" 1"), mean, sd, *("".join(limits).split() or ["", ""])]


def files(papers: Path) -> Iterator[tuple[str, str]]:
    paper = (papers / "atkinson-boore-2006.txt").read_text(encoding="utf-8")
    path = "simulation_inputs/data/atkinson_boore_2006_table{}.csv".format
    yield (
        path(2),
        csv_text(
            f"{SOURCE} Table 2: aleatory variability of the inputs.",
            "parameter,distribution,mean,sd,min,max",
            _distributions(paper),
        ),
    )
    for number, site in ((3, "hard rock"), (4, "the NEHRP B/C boundary")):
        yield (
            path(number),
            csv_text(
                f"{SOURCE} Table {number}: amplification of {site}.",
                "frequency_hz,factor",
                [row for row in table_after(paper, f"^Table {number}$") if is_data(row)],
            ),
        )
