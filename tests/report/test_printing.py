"""The body's length on paper, for a job with more of everything than the body has room for."""

import re
import shutil
import subprocess

import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.report import write_report

from ..results import small
from .reading import assert_for_a_reader, browser_command, table_of, text_of

pytestmark = pytest.mark.slow

PERIODS = (0.03, 0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0)
RELATIONS = ("ToroEtAl1997", "Campbell2003", "AtkinsonBoore2006", "SilvaEtAl2002")
DESIGN = ["risk-targeted", "performance-based", "conditional", "controlling-earthquakes"]


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    tree = lt.Tree("t", [lt.Branch(f"ENA_{x}", 0.25, {"spectrum": "extended"}) for x in RELATIONS])
    sources = [(35.1 + i / 12, 5.5 + i / 5, 0.004) for i in range(12)]
    imts = ["PGA", *(f"SA({each})" for each in PERIODS)]
    folder = tmp_path_factory.mktemp("long")
    rows = [
        ["ampcode", *imts, *(f"sigma_{x}" for x in imts)],
        ["A", *["1.5"] * len(imts), *["0.2"] * len(imts)],
    ]
    (folder / "soil.csv").write_text('#,"vs30_ref=2000"\n' + "\n".join(map(",".join, rows)))
    return small.run(
        folder,
        {"A": (tree, sources[::2]), "B": (tree, sources[1::2])},
        sites="-90 35, -90.2 35",
        reference_vs30_value=2000,
        amplification_csv="soil.csv",
        amplification_method="convolution",
        soil_intensities=" ".join(f"{0.005 * 1.3**i:.4f}" for i in range(30)),
        vs30_tolerance=-1,
        intensity_measure_types_and_levels=small.levels(0.001, 20, 40, imts),
    )


def pages_of(page, folder):
    """The text of each page of the body, on Letter, which is shorter than A4."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    flags = ["--no-pdf-header-footer", f"--print-to-pdf={folder / 'r.pdf'}"]
    subprocess.run(
        browser_command(page, folder, *flags), capture_output=True, timeout=120, check=True
    )
    command = ["pdftotext", "-layout", folder / "r.pdf", "-"]
    text = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    return re.split(r"\f\s*Appendix A\. ", text)[0].split("\f")


def test_one_site_takes_at_most_eight_pages_and_the_first_is_the_summary(job, tmp_path):
    frequencies = [1e-3, 4e-4, 1e-4, 1e-5]
    write_report(job, page := tmp_path / "r.html", 0, annual_frequencies=frequencies, design=DESIGN)
    assert_for_a_reader(page)
    assert table_of(page, "Table 1.").row("4×10⁻⁴ a year (2,500 yr)")
    assert "The sets of ground-motion models are drawn independently" in text_of(page)
    pages = pages_of(page, tmp_path)
    assert len(pages) <= 8
    for words in (
        "Table 1.",
        "Figure 1.",
        "the hazard on rock in PGA",
        "Before you use",
        "language model",
    ):
        assert words in " ".join(pages[0].split())


def test_a_further_site_takes_at_most_three(job, tmp_path):
    write_report(
        job,
        page := tmp_path / "r.html",
        {0: "North", 1: "West"},
        return_periods=[475, 2475, 1e4],
        design=DESIGN,
    )
    pages = pages_of(page, tmp_path)
    first, second = (
        next(i for i, x in enumerate(pages) if re.search(rf"3\.{n}\s+[NW]", x)) for n in (1, 2)
    )
    assert first <= 3 and second - first <= 3 and len(pages) - second <= 3
