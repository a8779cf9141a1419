"""The levels and motions of a job's own curves, and the figures of them."""

import shutil

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from oq_ena_gsims import plots, results

from .. import jobs
from ..support import oq_ena, refusal
from . import small
from .small import NEAR, one, toro

NAMES = "lon,lat,custom_site_id\n-90,35,$Dam$\n-90,36,Far\n"


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    """Levels that end below the motions at the first site, and begin above them at the second."""
    folder = tmp_path_factory.mktemp("calc_short")
    (folder / "sites.csv").write_text(NAMES)
    return small.run(
        folder,
        {"A": (toro(), [NEAR])},
        sites=None,
        sites_csv="sites.csv",
        poes=0.02,
        truncation_level=6,
        intensity_measure_types_and_levels=small.levels(0.03, 0.3, 12),
    )


def lines(figure):
    return {line.get_label(): line for axes in figure.axes for line in axes.lines}


def test_amplified_curves_are_at_the_soils_levels(tmp_path):
    soil = [0.05, 0.2, 0.5, 1.0, 2.0]
    job = small.write(
        tmp_path,
        {"A": (one(), [NEAR])},
        sites=None,
        reference_vs30_value=None,
        site_model_file="sites.csv",
        amplification_csv="soil.csv",
        amplification_method="convolution",
        soil_intensities=" ".join(map(str, soil)),
        vs30_tolerance=-1,
        intensity_measure_types_and_levels=small.levels(imts=["PGA"]),
    )
    job.with_name("sites.csv").write_text("lon,lat,vs30,ampcode\n-90,35,760,A\n")
    job.with_name("soil.csv").write_text('#,,"vs30_ref=760"\nampcode,PGA,sigma_PGA\nA,2,0\n')
    path = jobs.run_quickly(job, tmp_path)
    assert list(results.hazard_curves(path)["level"]) == soil
    assert list(lines(plots.hazard_curves(path))["Mean"].get_xdata()) == soil
    twice = 2 * small.motion(2475, lambda y: small.rate(y, "PGA", [NEAR]))
    # The engine convolves in steps of 10%, and five levels are coarse.
    assert results.uniform_hazard(path)["level"][1] == pytest.approx(twice, rel=0.1)
    with pytest.warns(results.HazardNote, match="hazard on rock"):
        [rock] = results.controlling_earthquakes(path, [2475])["level"]
    assert rock == pytest.approx(twice / 2, rel=0.01)
    job.with_name("soil.csv").unlink()  # the mean needs only the datastore
    assert "No fractiles" in plots.hazard_curves(path).legends[0].get_title().get_text()


def test_a_motion_beyond_the_levels_is_marked_and_has_no_value(short):
    table = results.uniform_hazard(short).set_index(["lat", "imt"])
    for (lat, imt), row in table.iterrows():
        true = small.motion(
            2475,
            lambda y, lat=lat, imt=imt: sum(
                w * small.rate(y, imt, [NEAR], 0, lat, 6, branch=i)
                for i, w in small.WEIGHTS.items()
            ),
        )
        mark, bound = ("above", 0.3) if true > 0.3 else ("below", 0.03) if true < 0.03 else ("", 0)
        assert row["mark"] == mark
        expected = [np.nan, bound] if mark else [true, np.nan]
        assert_allclose([row["level"], row["bound"]], expected, rtol=0.02)
    assert set(table["mark"]) == {"above", "below", ""}


def test_motions_at_the_jobs_probabilities_are_the_engines(short):
    ours = results.design_motions(results.hazard_curves(short), [-50 / np.log(0.98)])
    with h5py.File(short) as file:
        engines = file["hmaps-stats"][:].ravel()
    inside = ours["mark"] == ""
    assert_allclose(ours["level"][inside], engines[inside], rtol=1e-5)


def test_a_curve_that_falls_to_zero_leaves_a_gap(short):
    curve = results.hazard_curves(short, ["Far"]).query("imt == 'PGA'")
    curve = curve.assign(poe=[0.5, 0.1] + [0] * 10)
    [row] = results.design_motions(curve, [2475]).itertuples()
    assert (row.mark, row.bound) == ("gap", curve["level"].iloc[2])


def test_a_spectrum_does_not_pass_through_the_last_level(short):
    drawn = lines(plots.hazard_spectra(short, ["$Dam$"]))
    assert np.isnan(drawn["Mean"].get_ydata()[0])
    assert_allclose(drawn["Above the job's last level"].get_xydata()[0], [0.2, 0.3])
    assert "Below the job's first level" in lines(plots.hazard_spectra(short, ["Far"]))


def test_the_axis_shows_the_whole_curve_unless_told_otherwise(short):
    lowest = results.hazard_curves(short, ["Far"]).query("imt == 'SA(1.0)' and poe > 0").poe.min()
    assert lowest < 50 * 1e-7
    [axes] = plots.hazard_curves(short, ["1s"], ["Far"]).axes
    assert axes.get_ylim()[0] < lowest
    [axes] = plots.hazard_curves(short, ["1s"], ["Far"], annual=True, lowest_rate=1e-6).axes
    assert axes.get_ylim()[0] == 1e-6


def test_each_site_has_a_panel_with_its_name_and_our_fractiles(short):
    figure = plots.hazard_curves(short, ["PGA"])
    assert sorted(axes.get_title() for axes in figure.axes) == ["Far", r"\$Dam\$"]
    last = results.fractiles(short, [0.84], [1]).query("imt == 'PGA'")
    assert_allclose(lines(figure)["84% fractile"].get_ydata(), last["poe"])
    assert len(plots.hazard_curves(short, ["PGA"], apart=False).axes) == 1


def test_the_command_names_sites_and_refuses_what_it_cannot_draw(short, tmp_path):
    output = ["--output", tmp_path / "a.svg"]
    oq_ena("plot", "uhs", short, "--site", "Far=Bridge", "--return-period", 9000, *output)
    assert "Bridge" in output[1].read_text() and "(9,000 yr)" in output[1].read_text()
    assert "such as" in refusal("plot", "uhs", short, "--site", "Near", *output)
    assert "from 1 up" in refusal("plot", "uhs", short, "--return-period", 0.02, *output)
    assert "such as 0.84" in refusal("plot", "curves", short, "--fractile", 84, *output)
    assert "per year" in refusal("plot", "curves", short, "--lowest-rate", 0, *output)


def test_a_job_that_died_before_writing_its_curves_is_refused(short, tmp_path):
    copy = shutil.copy(short, tmp_path / "any name.hdf5")
    with h5py.File(copy, "r+") as file:
        shape = file.pop("hcurves-stats").shape
        file.create_dataset("hcurves-stats", shape, "f4")  # as the engine does first
    for read in (results.hazard_curves, results.uniform_hazard, results.fractiles):
        with pytest.raises(ValueError, match="did not finish"):
            read(copy)


def test_a_site_id_that_is_a_number_is_never_taken_for_another_site_in_silence(tmp_path):
    (tmp_path / "s.csv").write_text("lon,lat,custom_site_id\n-90,35,1\n-90,35.1,2\n-90,35.2,3\n")
    path = small.run(tmp_path, {"A": (one(), [NEAR])}, sites=None, sites_csv="s.csv")
    for site, lat in ((1, 35.1), ("id:1", 35), ("id:3", 35.2)):
        assert set(results.hazard_curves(path, [site])["lat"].round(3)) == {lat}
    plot = ["plot", "curves", path, "--imt", "PGA", "--output", tmp_path / "a.svg", "--site"]
    assert "custom_site_id is 2. For the one whose id is 1, write id:1" in oq_ena(*plot, 1)
    assert "such as id:1, id:2, id:3" in refusal(*plot, 3)
