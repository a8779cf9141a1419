"""Plots of relations and trees: what is drawn, and how its standing shows."""

import math
from statistics import NormalDist

import numpy as np
import pytest

from oq_ena_gsims import ENA_ToroEtAl1997, plots
from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.engine.gsim_spec import load

from ..logic_trees.flat_tables import flat_table
from ..support import oq_ena, refusal


def lines(figure):
    return {line.get_label(): line for line in figure.axes[0].lines if line.get_label()[0] != "_"}


def span(figure, dashes):
    found = [line.get_data() for line in figure.axes[0].lines if line.get_linestyle() == dashes]
    return np.concatenate([[], *(x[np.isfinite(y)] for x, y in found)])


def notes(figure):
    return " ".join(figure.legends[0].get_title().get_text().split())


def tree_of_tables(folder):
    parts = {"low": (0.1, 0.75, 0.5), "high": (0.4, 0.25, 0.5)}
    branches = [
        lt.Branch(
            "GMPETable", w, {"gmpe_table": flat_table(folder / x / "t.hdf5", y)}, "", {"1s": v}
        )
        for x, (y, w, v) in parts.items()
    ]
    return lt.Tree("mine", branches)


def test_a_design_spectrum_shows_the_tree_its_percentile_and_its_branches(tmp_path):
    tree = tree_of_tables(tmp_path)
    found = lines(plots.spectra(tree, percentiles=84, mag=6, rhypo=20))
    names = ["low/t.hdf5 (weight 0.5 to 0.75)", "high/t.hdf5 (weight 0.25 to 0.5)"]
    assert list(found) == ["mine, median", "mine, 84th percentile", *names]
    x = found["mine, median"].get_xdata()
    median = np.where((x < 0.1) | (x > 2), np.nan, np.where(x == 1, 0.2, 0.1 * 4**0.25))
    factor = math.exp(0.5 * NormalDist().inv_cdf(0.84))
    expected = median, median * factor, 0 * median + 0.1, 0 * median + 0.4
    for line, y in zip(found.values(), expected, strict=True):
        assert line.get_ydata() == pytest.approx(y, nan_ok=True)
    assert len({line.get_marker() for line in found.values()}) == 4  # for greyscale

    figure = plots.spectra(tree, combine="mixture", mag=6, rhypo=20)
    y = math.log(lines(figure)["mine"].get_ydata()[x == 0.1].item())
    low, high = (NormalDist(math.log(each), 0.5).cdf(y) for each in (0.1, 0.4))
    assert 0.75 * low + 0.25 * high == pytest.approx(0.5)
    assert "weighted mixture" in notes(figure) and "at 1 s alone" in notes(figure)


def test_extended_values_are_dotted():
    gsim = ENA_ToroEtAl1997(spectrum="extended")
    for subject in (gsim, lt.toro().with_options(spectrum="extended")):
        figure = plots.spectra(subject, mag=6, rjb=20)
        solid, dotted = span(figure, "-"), span(figure, ":")
        assert (solid.min(), solid.max(), dotted.min(), dotted.max()) == (1 / 35, 2, 0.01, 10)
        assert set(solid) & set(dotted) == {1 / 35, 2}
        assert "Dotted where extended" in notes(figure)
    figure = plots.against_distance(gsim, ["PGV"], mag=6)
    assert not span(figure, "-").size
    assert span(figure, ":").max() < 500 < span(figure, "-.").max()
    assert "Dotted" not in notes(plots.against_distance(gsim, ["PGA"], mag=6))


def test_a_table_stops_at_its_grid_and_the_figure_says_so(tmp_path):
    gsim = load("GMPETable", {"gmpe_table": flat_table(tmp_path / "t.hdf5", 0.3)})
    figure = plots.against_distance(gsim, mag=6)
    assert 95 < span(figure, "-").max() <= 100 and span(figure, "--").max() < 5.2
    assert figure.axes[0].get_ylim()[0] > 0.01
    assert "ends at 100 km (no motion)" in notes(figure)
    figure = plots.against_magnitude(gsim, rhypo=20)
    assert (span(figure, "-").min(), span(figure, "--").max()) == (5, 8.5)
    with pytest.raises(ValueError, match="no motion to plot; rhypo beyond the table's grid"):
        plots.spectra(gsim, mag=6, rhypo=200)


def test_the_command_draws_one_set_of_a_file(tmp_path):
    lt.write(tmp_path / "t.xml", lt.toro().for_region("North"), lt.toro("gulf").for_region("South"))
    words = ["plot", "spectrum", "--tree", tmp_path / "t.xml", "--mag", 6, "--rjb", 9]
    words += ["--percentile", 84, "--combine", "mixture", "--output", tmp_path / "a.svg"]
    assert "Choose with --region" in refusal(*words)
    oq_ena(*words, "--region", "South")
    text = (tmp_path / "a.svg").read_text()
    assert "toro-gulf-mw, 84th percentile" in text and "weighted mixture" in text
