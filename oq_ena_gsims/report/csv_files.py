"""The numbers behind a report, as CSV files with every intensity measure."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ..engine.imts import unit
from ..files.csv_writer import csv_cell
from ..results.arguments import with_period
from ..results.curves import annual_rates
from ..results.design.kinds import KINDS
from .site_results import SiteResults

_CURVE = "statistic imt years poe level rule"
_MOTION = "imt return_period level"
_BIN = "mag distance epsilon"
_BRANCH = (
    "imt return_period branch_set region branch weight level mark bound mean mean_mark mean_bound"
)
#: Each file's columns after those of the site. Programs rely on their order, so new ones come last.
#: A file that the job cannot give is written all the same, or an earlier job's would stay.
COLUMNS = {
    "hazard_curves": f"{_CURVE} annual_rate unit period",
    "uniform_hazard": f"{_CURVE} return_period mark bound extended unit period",
    "sensitivity": f"{_BRANCH} unit branch_id period",
    "outside_ranges": f"{_MOTION} region branch relation range share outside magnitude distance "
    "other unit period",
    "disaggregation": f"{_MOTION} {_BIN} share unit period",
    "controlling_earthquakes": f"{_MOTION} {_BIN} modal_mag modal_distance modal_epsilon "
    "modal_share unit period",
    "source_shares": f"{_MOTION} source source_name share unit period",
    "source_curves": "source source_name imt level annual_rate unit period",
    "source_summary": "source source_name type region min_mag max_mag annual_rate distance",
    "source_groups": f"{_MOTION} source source_name share unit period",
    "sensitivity_by_relation": f"{_BRANCH} unit period",
}
FOR_THE_PAGE = ("heading", "label", "model")
#: The key in `SiteResults.tables` of each file that has another name.
TABLES = {"source_groups": "group_shares", "sensitivity_by_relation": "by_relation"}
TABLES |= {kind.function.__name__: name for name, kind in KINDS.items()}


def file_names(design: Sequence[str]) -> list[str]:
    return [*COLUMNS, *(KINDS[kind].function.__name__ for kind in design)]


def csv_texts(sites: Mapping[int, SiteResults]) -> dict[str, str]:
    """Each file's text, for some sites by their numbers in the report."""
    texts = {}
    for name in file_names(next(iter(sites.values())).choices.design):
        key = TABLES.get(name, name)
        tables = [
            _table(x, key).assign(site=i) for i, x in sorted(sites.items()) if key in x.tables
        ]
        columns = ["site", "name", "lon", "lat", *COLUMNS.get(name, "").split()]
        columns += [x for table in tables[:1] for x in table if x not in (*columns, *FOR_THE_PAGE)]
        rows = (zip(*(_cells(table[x]) for x in columns), strict=True) for table in tables)
        lines = [columns, *(row for each in rows for row in each)]
        texts[name] = "\n".join(map(",".join, lines)) + "\n"
    return texts


def write_csv(path: Path, texts: Sequence[str]) -> None:
    """Write several jobs' texts for one file, under one line of headings."""
    with path.open("w", encoding="utf-8", newline="\n") as file:
        # A job with no rows may lack some columns.
        file.write(max((text[: text.index("\n") + 1] for text in texts), key=len))
        file.writelines(text.partition("\n")[2] for text in texts)


def _table(site: SiteResults, name: str) -> pd.DataFrame:
    table = site.tables[name].assign(name=site.name)
    if name == "hazard_curves":
        table["annual_rate"] = annual_rates(table)
    if name == "uniform_hazard":
        table["extended"] = table["imt"].isin(site.extended)
    return with_period(table).assign(unit=table["imt"].map(unit)) if "imt" in table else table


def _cells(column: pd.Series) -> list[str]:
    places, values = pd.factorize(column, use_na_sentinel=False)  # most of them repeat
    return np.array(list(map(csv_cell, values.tolist())), object)[places].tolist()
