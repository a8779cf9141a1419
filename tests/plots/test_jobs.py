"""Figures of finished jobs: several overlaid, the disaggregation, and the hazard by source."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oq_ena_gsims import plots
from oq_ena_gsims.plots.disaggregate import HEIGHT

from ..results import small
from ..results.small import FAR, NEAR, SMALL, one
from ..support import oq_ena, refusal

SOURCES = [NEAR, FAR, SMALL]


@pytest.fixture(scope="module")
def before(tmp_path_factory):
    settings = {"sites": "-90 35, -90 35.45", "description": "Before"}
    return small.run(tmp_path_factory.mktemp("before"), {"A": (one(), SOURCES)}, **settings)


@pytest.fixture(scope="module")
def after(tmp_path_factory):
    """With other sources, levels and time. Its site 1 is the first job's site 0."""
    settings = {"sites": "-90.5 34, -90 35", "description": "After", "investigation_time": 1}
    settings |= {"poes": 0.001, "max_sites_disagg": 1}
    settings["intensity_measure_types_and_levels"] = small.levels(
        0.002, 4, 50, ["SA(0.2)", "SA(1.0)"]
    )
    return small.run(tmp_path_factory.mktemp("after"), {"A": (one(), [NEAR])}, **settings)


def lines_of(axes):
    return {x.get_label(): x.get_data() for x in axes.lines if x.get_label()[0] != "_"}


def test_curves_are_overlaid_as_rates_at_the_sites_and_measures_that_jobs_share(before, after):
    figure = plots.hazard_curves([before, after])
    assert [axes.get_xlabel() for axes in figure.axes] == ["SA(0.2 s) (g)", "SA(1 s) (g)"]
    assert figure.axes[0].get_ylabel() == "Annual exceedance rate"
    lines = lines_of(figure.axes[0])
    for label, sources in (("Before", SOURCES), ("After", [NEAR])):
        levels, rates = (np.asarray(each)[:25] for each in lines.pop(label))
        assert_allclose(rates, [small.rate(y, "SA(0.2)", sources) for y in levels], rtol=0.005)
    assert not lines


def test_spectra_are_overlaid_at_the_same_return_period(before, after):
    [axes] = plots.hazard_spectra({"a": before, "b": after}, return_periods=[2475]).axes
    for label, sources in (("a", SOURCES), ("b", [NEAR])):
        expected = [
            small.motion(2475, lambda y, imt=imt, own=sources: small.rate(y, imt, own))
            for imt in ("SA(0.2)", "SA(1.0)")
        ]
        assert_allclose(lines_of(axes)[label], [[0.2, 1], expected], rtol=0.01)


def test_the_commands_take_several_jobs_and_say_which_is_refused(before, after, tmp_path):
    output = ["--output", tmp_path / "a.svg"]
    oq_ena("plot", "uhs", before, after, "--label", "$1 old", "--label", "_new", *output)
    assert "1 old" in output[1].read_text() and "new" in output[1].read_text()
    curves = ["plot", "curves", before, after, *output]
    assert f"{after}: the job has no PGA" in refusal(*curves, "--imt", "PGA")
    assert f"{after} has no site at the place of Site 1" in refusal(*curves, "--site", 1)
    assert "one for each" in refusal(*curves, "--label", "a")
    assert "given twice" in refusal("plot", "curves", before, before, *output)


def test_each_source_has_its_curve_and_keeps_its_colour(before):
    [axes] = plots.sources(before, ["PGA"], [0]).axes
    lines = lines_of(axes)
    expected = {f"r0s{i}: point": [each] for i, each in enumerate(SOURCES)}
    for label, sources in (expected | {"All sources": SOURCES}).items():
        levels, rates = (np.asarray(each)[:20] for each in lines.pop(label))
        assert_allclose(rates, [small.rate(y, "PGA", sources) for y in levels], rtol=0.005)
    assert not lines
    [other] = plots.sources(before, ["SA(1.0)"], [1]).axes
    first, second = ({x.get_label(): x.get_color() for x in a.lines[:4]} for a in (axes, other))
    assert first == second and list(first) != list(second)


def test_a_columns_height_is_its_share(before):
    [axes] = plots.disaggregation(before, ["PGA"], [0], return_periods=[2475]).axes
    level = small.motion(2475, lambda y: small.rate(y, "PGA", SOURCES))
    shares = [2475 * small.rate(level, "PGA", [each]) for each in (FAR, NEAR, SMALL)]  # from behind
    mean = np.dot(shares, [FAR[1], NEAR[1], SMALL[1]])
    assert f"Mean: M {mean:.1f}" in axes.get_title()
    fronts = axes.collections[-1].get_paths()[::3]
    labels = [text.get_text() for text in axes.texts]
    top = float(labels[labels.index("Rupture distance (km)") - 1]) / 100
    heights = [np.ptp(face.vertices[:, 1]) * top / HEIGHT for face in fronts]
    assert_allclose(heights, shares, atol=0.005)


@pytest.mark.parametrize("kind", ["disaggregation", "sources"])
def test_the_commands_draw_or_name_the_setting_to_change(kind, before, after, tmp_path):
    output = ["--output", tmp_path / "a.svg"]
    assert "Set max_sites_disagg = 2" in refusal("plot", kind, after, *output)
    assert not output[1].exists()
    oq_ena("plot", kind, before, "--imt", "1s", "--site", "1=Toe", "--return-period", 1000, *output)
    assert "Toe" in output[1].read_text() and "1,000 yr" in output[1].read_text()


def test_bins_are_set_by_flags_and_a_motion_beyond_the_levels_is_refused(before, tmp_path):
    command = ["plot", "disaggregation", before, "--imt", "PGA", "--output", tmp_path / "a.svg"]
    oq_ena(*command, "--site", 0, "--epsilon-bins", "-3,0.25,3", "--mag-bins", 1)
    assert "over 0.25" in command[-1].read_text()
    assert "rising edges" in refusal(*command, "--distance-bins", "50,20")
    assert "nothing to disaggregate" in refusal(*command, "--return-period", 2)
