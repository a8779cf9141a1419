"""The tabulated relations inside and outside their tables."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import oq_ena_gsims as ours
from oq_ena_gsims.core import grid
from tools import simulated_tables

from ..support import compute, context, median

TABULATED = [
    ours.ENA_AtkinsonBoore1995(),
    ours.ENA_AtkinsonBoore1995(site="bc"),
    ours.ENA_FrankelEtAl1996(),
    ours.ENA_FrankelEtAl1996(site="hard_rock"),
]


def surface(gsim, magnitudes, distances):
    """ln g by measure, magnitude and distance."""
    ctx = context(mag=np.reshape(magnitudes, (-1, 1)), rhypo=distances)
    return compute(gsim, ctx, list(gsim.COEFFS))[0].reshape(-1, len(magnitudes), len(distances))


def test_printed_cells():
    hard_rock, bc, frankel, _ = TABULATED
    assert median(hard_rock, "PGA", mag=7.25, rhypo=10**2.7) == pytest.approx(10**0.81 / 981)
    assert median(bc, "PGA", mag=5, rhypo=[0, 10, 1000]) == pytest.approx(
        10 ** np.array([-0.36, -0.36, -4.04])
    )
    assert median(frankel, "PGA", mag=5.1, rhypo=10**1.05) == pytest.approx(10**-0.465)


@pytest.mark.parametrize("gsim", TABULATED, ids=str)
def test_motion_keeps_falling_past_the_last_distance(gsim):
    distances = np.geomspace(gsim.VALID_RANGE["rhypo"][1] * 1.01, 5000, 20)
    slopes = np.diff(surface(gsim, np.arange(3, 9.6, 0.1), distances)) / np.diff(np.log(distances))
    assert slopes.max() < -0.8


@pytest.mark.parametrize("gsim", TABULATED, ids=str)
def test_motion_keeps_rising_outside_the_magnitudes(gsim):
    for magnitudes in (np.linspace(3, 5, 9), np.linspace(gsim.VALID_RANGE["mag"][1], 9.5, 9)):
        ln_y = surface(gsim, magnitudes, np.geomspace(1, 2000, 60))
        assert (np.diff(ln_y, axis=1) > 0.4 * (magnitudes[1] - magnitudes[0])).all()


@pytest.mark.parametrize("gsim", TABULATED, ids=str)
def test_no_step_at_an_edge(gsim):
    edges = np.array([4.4, 4.8, 5, gsim.VALID_RANGE["mag"][1]]), 10 ** np.array([1, 2.7, 3])
    outside, inside = (surface(gsim, edges[0] + d, edges[1] + d) for d in (-1e-7, 1e-7))
    assert_allclose(outside, inside, atol=1e-5)


def test_one_noisy_cell_does_not_set_the_trend(tmp_path):
    # A plane, log Y = M - log r, with one cell so high that the last step in distance is flat.
    log_y = np.linspace(5, 5.5, 6) - np.linspace(1, 1.5, 6)[:, None]
    log_y[-1, 2] += 0.1
    lines = ["period_s,log_r,5.0,5.1,5.2,5.3,5.4,5.5"]
    for period in ("1", "2"):
        lines += [f"{period},1.{i}," + ",".join(map(str, row)) for i, row in enumerate(log_y)]
    (tmp_path / "table.csv").write_text("\n".join(lines))
    tables = grid.Grid(tmp_path / "table.csv")
    C = tables.table.columns(list(tables.table))
    ln_y = grid.ln_median(tables, C, 5.2, np.array([100.0, 1000.0]))
    assert_allclose(np.diff(ln_y) / np.log(10), -1, atol=0.101)


@pytest.mark.parametrize("gsim", TABULATED, ids=str)
def test_below_the_last_row_the_slope_goes_on(gsim):
    steps = np.diff(surface(gsim, [3.9, 4.0, 4.1, 4.2, 4.3, 4.4, 4.5], [10, 47, 300, 1500]), axis=1)
    assert_allclose(steps, steps[:, -1:].repeat(6, axis=1), atol=1e-12)


def test_cells_below_m5_from_the_appendix_of_ab97():
    printed = {("1.0", 10): -4.83, ("1.0", 300): -8.62, ("0.2", 60): -4.77, ("PGA", 15): -2.18}
    for (imt, r), ln_g in printed.items():
        assert np.log(median(TABULATED[0], imt, mag=4.5, rhypo=r)) == pytest.approx(ln_g, abs=2e-4)


def test_the_simulated_files_are_fresh():
    for path, text in simulated_tables.files():
        old, new = (pd.read_csv(each, comment="#") for each in (path, io.StringIO(text)))
        assert path.read_text().startswith("# Not published: simulated")
        # Another machine may round the last decimal the other way.
        pd.testing.assert_frame_equal(old, new, rtol=0, atol=1.1e-4, obj=path.name)
