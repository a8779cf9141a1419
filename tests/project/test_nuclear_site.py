"""The walk-through of a nuclear site, as written, on a made-up model in the USGS's format."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from oq_ena_gsims import results

from ..jobs import run_quickly
from ..support import ROOT
from ..usgs_2008 import tiny_model
from .test_doc_examples import blocks, run_shell

pytestmark = pytest.mark.slow

#: The engine takes a minute to convolve all 784 realizations. It also drops the hazard above the
#: last rock level that has any, which under truncation is much of that of so few ruptures.
FEW = {"number_of_logic_tree_samples": "3", "truncation_level": "99"}


@pytest.mark.filterwarnings("ignore")
def test_the_soils_spectrum_is_the_rocks_hazard_convolved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OQ_DATADIR", str(tmp_path))
    paths = {}
    for language, text in blocks(ROOT / "docs" / "nuclear-site.md"):
        if language == "text":
            Path("plant_soil/site_response.csv").write_text(text)
        elif language == "ini":
            with Path("plant_soil/job.ini").open("a") as file:
                file.write(text)
        else:
            text = text.replace("-81.3 --lat 34.3", f"{tiny_model.LON - 1} --lat {tiny_model.LAT}")
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("oq engine"):
                    job = Path(line.split()[-1]).absolute()
                    paths[job.parent.name] = run_quickly(job, Path(f"run_{len(paths)}"), **FEW)
                    monkeypatch.setenv("OQ_DATADIR", str(paths[job.parent.name].parent))
                else:
                    run_shell(line, shows_output=False)
    page = Path("plant.html").read_text(encoding="utf-8")
    assert "hazard on soil" in page and "hazard on rock" in page and Path("rock.png").exists()

    factors = pd.read_csv("plant_soil/site_response.csv", comment="#")
    soil = results.performance_based_spectrum(paths["plant_soil"]).set_index("imt")
    edges = np.geomspace(1e-3, 20, 600)
    middles = np.sqrt(edges[1:] * edges[:-1])
    for imt, curve in results.exceedance_rates(paths["plant"], edges).groupby("imt"):
        median, sigma = (
            np.interp(middles, factors["level"], factors[x]) for x in (imt, f"sigma_{imt}")
        )
        for years in (10_000, 100_000):
            chance = norm.sf(np.log(soil[f"level_{years}"][imt] / (middles * median)) / sigma)
            # The engine interpolates both curves, and a rate is about three times as sensitive.
            assert -np.diff(curve["annual_rate"]) @ chance == pytest.approx(1 / years, rel=0.04)
    earthquakes = (results.high_low_frequency_earthquakes(path) for path in paths.values())
    pd.testing.assert_frame_equal(*earthquakes, rtol=1e-3)
