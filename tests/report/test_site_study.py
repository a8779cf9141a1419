"""The report as a site study that can be cited, on point sources whose hazard has a closed form."""

import math
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.plots.numerals import chance, plain, three_figures

from .. import jobs
from ..results import small
from ..results.small import FAR, NEAR, SMALL, SOURCE, TORO
from ..support import oq_ena, refusal
from .reading import (
    assert_for_a_reader,
    body_of,
    figures_of,
    labels_of,
    summary_of,
    table_of,
    tables_of,
    text_of,
)

FORMULA = "=1+1"
RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
SOURCES = {"near": NEAR, "far": FAR, "small": SMALL}
#: Each branch's ID, weight and Toro's number for it.
BRANCHES = [("lower", 0.3, 2), ("upper", 0.7, 3)]
SITES = {"Dam": 35.0, FORMULA: 35.3}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The page, beside its datastore, workbook and CSV files."""
    folder = tmp_path_factory.mktemp("study")
    tree = lt.Tree("mine", [lt.Branch(TORO, w, {"branch": i}) for _, w, i in BRANCHES])
    xml = [SOURCE.format(name, *each) for name, each in SOURCES.items()]
    xml[1] = xml[1].replace('name="point"', 'name="=SUM(A1:A9)"')
    job = small.write(
        folder,
        {"A": (tree, xml)},
        description="#N/A",
        sites="-90 35, -90 35.3",
        reference_vs30_value=1829,
        investigation_time=1,
        poes="0.001 0.0001",
        minimum_magnitude=4,
        intensity_measure_types_and_levels=small.levels(0.0002, 9, 70),
    )
    ids = iter(name for name, *_ in BRANCHES)
    file = folder / "tree.xml"
    file.write_text(re.sub('branchID="[^"]*', lambda _: f'branchID="{next(ids)}', file.read_text()))
    jobs.run_quickly(job, folder).rename(folder / "calc_1.hdf5")
    outputs = ["--output", folder / "r.html", "--xlsx", folder / "r.xlsx", "--csv", folder / "csv"]
    flags = ["--site", "0=Dam", "--site", f"1={FORMULA}", "--group", "Local=near,sm*"]
    flags += ["--client", "Acme & Sons", "--author", "An analyst"]
    oq_ena("report", folder / "calc_1.hdf5", *outputs, *flags)
    return folder / "r.html"


def rates(level, imt, site="Dam"):
    """Each source's mean annual rate of exceedance."""
    return {
        name: sum(
            w * small.rate(level, imt, [x], site=SITES[site], branch=i) for _, w, i in BRANCHES
        )
        for name, x in SOURCES.items()
    }


def design(imt, site="Dam"):
    """The motion at 10,000 years, and each source's share of it."""
    level = small.motion(10_000, lambda y: sum(rates(y, imt, site).values()))
    return level, {name: 10_000 * rate for name, rate in rates(level, imt, site).items()}


@pytest.mark.parametrize("site", SITES)
def test_each_site_has_its_controlling_earthquakes_and_sources(study, site):
    level, shares = design("SA(1.0)", site)
    found = table_of(study, f"{site}: controlling").row("10,000 yr, SA(1 s) (g)")
    mags = [x[1] for x in SOURCES.values()]
    distances = [math.hypot(111.19 * (x[0] - SITES[site]), 10) for x in SOURCES.values()]
    assert float(found[0]) == pytest.approx(level, rel=0.005)
    assert float(found[1]) == pytest.approx(np.dot(mags, list(shares.values())), abs=0.015)
    assert float(found[2]) == pytest.approx(np.dot(distances, list(shares.values())), abs=0.7)
    assert found[4] == "7.4 to 7.6"

    shares = design("PGA", site)[1]
    local = table_of(study, f"{site}: each source's share").row("Local")
    assert local[:2] == ["4.5\N{EN DASH}5.5", "33"]
    assert float(local[6]) == pytest.approx(100 * (shares["near"] + shares["small"]), abs=0.5)
    table = table_of(study, f"{site}: by its ID")
    assert table.rows[1][4] == "PGA"
    for name, label in (("near", "near: point"), ("far", "far: =SUM(A1:A9)")):
        expected = 100 * shares[name]
        assert float(table.row(label)[3]) == pytest.approx(expected, abs=0.5)


def test_the_inputs_are_the_jobs_own(study):
    settings = table_of(study, "settings that shape")
    assert settings.row("truncation_level")[0] == "3"
    assert settings.row("minimum_magnitude")[0] == "4"
    assert settings.row("Levels of PGA, SA(0.2) and SA(1.0)")[0] == "70 levels: 2×10⁻⁴ to 9 g"
    far = next(row for row in table_of(study, "Dam: the sources with").rows if row[0] == "far")
    assert far[1:6] == ["=SUM(A1:A9)", "point", "A", "7.5", "0.00200"]
    assert float(far[6]) == pytest.approx(math.hypot(55.6, 10), abs=0.2)
    branches = table_of(study, "Ground-motion branch set")
    assert [(row[0], float(row[2])) for row in branches.rows[1:]] == [x[:2] for x in BRANCHES]


def test_the_share_outside_the_range_comes_first_and_no_whole_share_stands_under_it(study):
    table = table_of(study, "Dam: shares of the rate")
    total, part = table.rows[2:]
    expected = 100 * design("PGA")[1]["small"]  # Toro's range begins at M 5
    assert 2 < expected < 90
    assert total[0].startswith("Total outside") and part[0] == f"{TORO}: outside in magnitude"
    assert float(total[5]) == float(part[5]) == pytest.approx(expected, abs=0.5)


def test_it_opens_with_what_a_citation_needs(study):
    summary, text = summary_of(study), text_of(study)
    assert "5% damping" in summary and "geometric mean of the two horizontal" in summary
    assert "written by a language model and not checked by a person" in summary
    assert "Client: Acme & Sons Prepared by: An analyst" in summary
    assert "10⁻⁴ a year (10,000 yr)" in text
    assert not re.search(r"9,999|\de-\d|0\.000\d", text)


def test_the_sites_are_ranked_by_their_motions(study):
    table = table_of(study, "ranked by PGA at 10,000 yr")
    motions = {site: design("PGA", site)[0] for site in SITES}
    for rank, site in enumerate(sorted(SITES, key=motions.get, reverse=True), 1):
        assert float(table.row(str(rank), site)[4]) == pytest.approx(motions[site], rel=0.005)


def test_the_mean_curve_is_tabulated_and_each_decade_is_labelled(study):
    for level, rate, *_ in table_of(study, "Dam: the mean hazard curves").rows[1:6]:
        digits, power = rate.translate(RAISED).split("×10")
        expected = sum(rates(float(level), "PGA").values())
        assert float(digits) * 10 ** int(power) == pytest.approx(expected, rel=0.02)
    labels = labels_of(figures_of(body_of(study))["Dam: mean hazard curves."])
    assert {f"10⁻{n}" for n in "²³⁴⁵⁶"} | {"0.001", "0.01", "0.1", "1"} <= set(labels)


def test_the_body_is_in_a_readers_words_with_the_users_branch_ids(study):
    assert_for_a_reader(study)
    models = table_of(study, "with their weights")
    assert models.row("Toro et al. 1997, branch 2 [lower]")[:3] == [
        "0.3",
        "5\N{EN DASH}8",
        "1\N{EN DASH}500",
    ]
    [tornado] = [
        x for k, x in figures_of(body_of(study)).items() if k.startswith("Dam: sensitivity")
    ]
    alone = small.motion(10_000, lambda y: small.rate(y, "PGA", SOURCES.values(), branch=3))
    values = [float(x) for x in labels_of(tornado) if re.fullmatch(r"[\d.]{4,}", x)]
    assert min(abs(x / alone - 1) for x in values) < 0.01  # the levels are 17% apart


def test_figures_and_tables_are_numbered_and_kept_with_their_headings(study):
    source = study.read_text(encoding="utf-8")
    for kind, tag in (("Figure", "figure"), ("Table", "table")):
        numbers = re.findall(rf"caption><b>{kind} (\w+)\.</b> \S", source)
        assert len(set(numbers)) == source.count(f"<{tag} ")
        in_body = body_of(study).count(f"<{tag} ")
        assert numbers[:in_body] == [str(i + 1) for i in range(in_body)]
    assert set(re.findall('href="#([^"]*)', source)) < set(re.findall(' id="([^"]*)', source))
    assert not re.search(r"</h[23]>\s*</div>", source)


def test_an_option_has_the_meaning_of_its_value_alone(study):
    table = table_of(study, f"{TORO} in this job")
    [region] = table.row('region = "midcontinent"')
    assert "Midcontinent equations" in region and "Gulf equations" not in text_of(study)
    assert [row[0] for row in table.rows if row[0].startswith("branch")] == [
        "branch = 2",
        "branch = 3",
    ]


def test_the_workbook_has_each_table_as_the_page_does(study):
    book, tables = openpyxl.load_workbook(study.with_name("r.xlsx")), tables_of(study)
    sheets = [book[table.caption.partition(".")[0]] for table in tables]
    numbers = 0
    for sheet, table in zip(sheets, tables, strict=True):
        caption, *rows = ([x.value for x in row if x.value is not None] for row in sheet.rows)
        assert caption == [table.caption]
        for values, texts in zip(rows[: len(table.rows)], table.rows, strict=True):
            for value, text in zip(values, filter(None, texts), strict=True):
                if isinstance(value, str):
                    assert value == text
                else:
                    digits, _, power = text.translate(RAISED).partition("×10")
                    value, text = value / 10 ** int(power or 0), digits
                    half = 0.501 * 10.0 ** -len(text.partition(".")[2])
                    assert value == pytest.approx(float(text.replace(",", "")), abs=half)
                    numbers += 1
    assert numbers > 200


def test_users_text_in_the_workbook_is_no_formula(study):
    book = openpyxl.load_workbook(study.with_name("r.xlsx"))
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {FORMULA, "=SUM(A1:A9)", "#N/A"} <= {cell.value for cell in cells}


def test_a_workbook_of_the_users_is_not_replaced(study, tmp_path):
    command = ["report", study.with_name("calc_1.hdf5"), "--output", tmp_path / "r.html", "--xlsx"]
    assert "must end in .xlsx" in refusal(*command, tmp_path / "r.xls")
    openpyxl.Workbook().save(mine := tmp_path / "mine.xlsx")
    before = mine.read_bytes()
    assert "mine.xlsx" in refusal(*command, mine)
    assert list(tmp_path.iterdir()) == [mine] and mine.read_bytes() == before


def test_the_csv_files_have_the_numbers_behind_the_new_figures(study):
    bins, sources = (
        pd.read_csv(study.parent / "csv" / f"{name}.csv").query("site == 0 and imt == 'PGA'")
        for name in ("disaggregation", "source_curves")
    )
    by_magnitude = bins.query("return_period > 9000").groupby("mag")["share"].sum()
    assert by_magnitude[5.5] == pytest.approx(design("PGA")[1]["near"], abs=0.005)
    for row in sources.query("0.05 < level < 0.1").itertuples():
        assert row.annual_rate == pytest.approx(rates(row.level, "PGA")[row.source], rel=0.005)


def test_how_numbers_read():
    assert chance(-1 / math.log1p(-1e-4), 1) == "10⁻⁴ a year (10,000 yr)"
    assert chance(-50 / math.log1p(-0.004988), 50) == "0.499% in 50 yr (10,000 yr)"
    assert chance(-50 / math.log1p(-0.02), 50) == "2% in 50 yr (2,475 yr)"
    assert chance(9999, 50).endswith("(9,999 yr)")  # which the user asked for
    assert [plain(x) for x in (2.5e-5, 0.001, 1829.0)] == ["2.5×10⁻⁵", "0.001", "1,829"]
    assert [three_figures(x) for x in (2e-4, 0.09996, 12.34)] == ["2.00×10⁻⁴", "0.100", "12.3"]
