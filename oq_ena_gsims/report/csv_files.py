"""The numbers behind a report, as CSV files with every intensity measure."""

import math
from pathlib import Path

import pandas as pd

from ..engine.imts import unit
from ..results.by_source import FACTS, NAMES, PLACE
from ..results.curves import annual_rates
from ..results.design_shares import KEYS
from ..results.disaggregate import AXES, MODAL
from ..results.range_shares import COLUMNS as RANGE_COLUMNS
from ..scenarios.output import as_cell
from .job_numbers import Numbers

#: Each file's name, and the columns that it has when the job cannot give it. It is written all the
#: same, so that an earlier job's numbers do not stay in the folder.
TABLES = {
    "hazard_curves": [],
    "uniform_hazard": [],
    "sensitivity": [],
    "outside_ranges": RANGE_COLUMNS,
    "disaggregation": [*KEYS, *AXES, "share"],
    "controlling_earthquakes": [*KEYS, *AXES, *MODAL],
    "source_shares": [*KEYS, *NAMES, "share"],
    "source_curves": [*PLACE, *NAMES, "imt", "level", "annual_rate"],
    "source_summary": [*PLACE, *NAMES, *FACTS],
}


def write_csv(path: Path, numbers: Numbers, name: str) -> None:
    """Write one of the `TABLES`. Columns that are new since a release come after its own."""
    table = numbers.tables.get(name, pd.DataFrame(columns=TABLES[name])).copy()
    if name == "hazard_curves":
        table["annual_rate"] = annual_rates(table)
    if name == "uniform_hazard":
        table["extended"] = [x.imt in numbers.extended(x.site) for x in table.itertuples()]
    if "imt" in table:
        table["unit"] = table["imt"].map(unit)
    if name == "sensitivity":
        table["branch_id"] = table.pop("branch_id")
    table.insert(1, "name", table["site"].map(numbers.names))
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(",".join(table) + "\n")
        file.writelines(",".join(map(_cell, row)) + "\n" for row in table.itertuples(index=False))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.9g}"
    return as_cell(str(value))
