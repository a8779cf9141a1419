"""From two coordinates to ASCE 7-10's mapped values, which were made from the same model."""

import runpy

import pandas as pd
import pytest

from oq_ena_gsims import results, usgs_2008

from ..jobs import run_quickly
from ..support import ROOT

pytestmark = pytest.mark.slow


@pytest.mark.filterwarnings("ignore::oq_ena_gsims.results.HazardNote")
def test_ss_and_s1(reference, tmp_path):
    runpy.run_path(str(reference / "usgs-2008" / "rebuild.py"))["rebuild"](tmp_path / "clone")
    cities = pd.read_csv(reference / "usgs-2008" / "asce7-10.csv")
    sites = cities[["site", "lon", "lat"]].rename(columns={"site": "name"})
    sites.to_csv(tmp_path / "cities.csv", index=False)
    imts = ["SA(0.2)", "SA(1.0)"]
    usgs_2008.write_jobs(
        tmp_path / "clone", tmp_path / "jobs", sites=tmp_path / "cities.csv", imts=imts
    )
    page = (ROOT / "docs" / "design-spectra.md").read_text(encoding="utf-8")
    for city in cities.itertuples():
        folder = tmp_path / "jobs" / city.site.lower()
        with results.open_job(run_quickly(folder / "job.ini", tmp_path / city.site)) as job:
            Ss, S1 = results.risk_targeted_spectrum(job, beta=0.8, maximum_direction=True)["level"]
            notes = " ".join(results.performance_based_spectrum(job).attrs["notes"])
        assert abs(Ss - city.ss_g) < 0.045 * city.ss_g + 0.0005
        assert abs(S1 - city.s1_g) < 0.025 * city.s1_g + 0.0005
        [row] = [line.split("|")[2:6] for line in page.splitlines() if f"| {city.site} |" in line]
        assert list(map(float, row)) == pytest.approx([Ss, city.ss_g, S1, city.s1_g], abs=0.001)
        # From nshmp-haz's curves, 0.2 s at Charleston is 2.66 g with the ceiling and 3.24 without.
        assert ("by 22% for SA(0.2)" in notes) == (city.site == "Charleston")
        assert ("The USGS ends" in notes) == (city.site != "Chicago")
