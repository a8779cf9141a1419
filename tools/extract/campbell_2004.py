"""The appendix of Campbell 2004, which restates the relations of the 2002 USGS maps."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from . import csv_text, is_data, sections, table_after


class Appendix:
    def __init__(self, papers: Path) -> None:
        self.text = (papers / "campbell-2004-appendix.txt").read_text(encoding="utf-8")

    def table(self, number: int) -> list[list[str]]:
        return table_after(self.text, f"^TABLE A{number} ")

    def rows(self, number: int) -> list[list[str]]:
        return list(filter(is_data, self.table(number)))

    def header(self, number: int) -> str:
        """The column names, with `c_{10}` as `c10`."""
        names = [re.sub(r"[_{}]", "", name) for name in self.table(number)[0][1:]]
        return ",".join(["period_s", *("sigma" if "sigma" in n else n for n in names)])

    def plain(self, paper: str, number: int) -> str:
        return csv_text(source(paper, f"Table A{number}."), self.header(number), self.rows(number))

    def parts(self, paper: str, number: int, label: str, values: Sequence[str]) -> str:
        """A table in several parts, with a first column that tells them apart."""
        parts = zip(values, sections(self.table(number)).values(), strict=True)
        return csv_text(
            source(paper, f"Table A{number}, as printed."),
            f"{label},{self.header(number)}",
            ([value, *row] for value, rows in parts for row in rows),
        )

    def grids(self, paper: str, first: int, last: int, unit: str) -> str:
        rows = []
        for number in range(first, last + 1):
            [title] = re.findall(f"^TABLE A{number} .*", self.text, re.MULTILINE)
            [measure] = re.findall(r"T_n = ([\d.]+)", title) or ["PGA"]
            rows += [[f"A{number}", measure, *row] for row in self.rows(number)]
        magnitudes = ",".join(self.table(first)[1][1:])
        what = f"Tables A{first} to A{last}: log10 of {unit}, by log10 distance in km and Mw."
        return csv_text(source(paper, what), f"table,period_s,log_r,{magnitudes}", rows)


def source(paper: str, tables: str) -> str:
    return f"{paper}, as given by Campbell 2004, {tables}"


def eastern(appendix: Appendix) -> dict[str, str]:
    ab95 = "Atkinson and Boore 1995"
    tables = {
        "atkinson_boore_1995_hard_rock": appendix.grids(ab95, 10, 19, "cm/s2"),
        "atkinson_boore_1995_bc": appendix.grids(f"{ab95} for the B/C boundary", 21, 27, "g"),
        "atkinson_boore_1995_sigma": csv_text(
            source("Atkinson 1995", "Table A20: sigma by magnitude scale."),
            "period_s,Mw,mLg",
            ([row[0], *row[-2:]] for row in appendix.rows(20) if row[-1] != "—"),
        ),
        "campbell_2003": appendix.plain("Campbell 2003", 28),
        "frankel_1996": appendix.grids("Frankel et al. 1996", 29, 35, "g"),
    }
    for component in ("horizontal", "vertical"):
        tables[f"somerville_2001_{component}"] = csv_text(
            source("Somerville et al. 2001", f"Table A36: the {component} rows."),
            f"domain,{appendix.header(36)}",
            (
                [title.split()[0].lower().replace("-", "_"), *row]
                for title, rows in sections(appendix.table(36)).items()
                if component in title.lower()
                for row in rows
            ),
        )
    return tables


def western(appendix: Appendix) -> dict[str, str]:
    as97, sadigh = "Abrahamson and Silva 1997", "Sadigh et al. 1993 and 1997"
    tables = {
        "abrahamson_silva_1997_horizontal": appendix.plain(as97, 1),
        "abrahamson_silva_1997_vertical": appendix.plain(as97, 2),
        "boore_1997": appendix.plain("Boore, Joyner and Fumal 1997", 3),
        "spudich_1999": appendix.plain("Spudich et al. 1999", 9),
    }
    for name, number in (("rock", 6), ("rock_vertical", 7), ("soil", 8)):
        tables[f"sadigh_1997_{name}"] = appendix.parts(sadigh, number, "size", ("small", "large"))
    labels = {"Unc PGA": ["uncorrected", "PGA"], "Cor PGA": ["corrected", "PGA"]}
    for name, number in (("horizontal", 4), ("vertical", 5)):
        tables[f"campbell_bozorgnia_2003_{name}"] = csv_text(
            source("Campbell and Bozorgnia 2003", f"Table A{number}, less its last column."),
            "pga," + appendix.header(number).removesuffix(",c15"),
            ([*labels.get(row[0], ["", row[0]]), *row[1:-1]] for row in appendix.rows(number)),
        )
    return tables


def cascadia(appendix: Appendix) -> dict[str, str]:
    return {
        "atkinson_boore_2003": appendix.parts(
            "Atkinson and Boore 2003", 38, "events", ("interface", "intraslab")
        ),
        "youngs_1997": appendix.parts("Youngs et al. 1997", 39, "site", ("rock", "soil")),
    }


def files(papers: Path) -> Iterator[tuple[str, str]]:
    appendix = Appendix(papers)
    for folder, tables in (("ena", eastern), ("wna", western), ("cascadia", cascadia)):
        for name, text in tables(appendix).items():
            yield f"{folder}/data/{name}.csv", text
