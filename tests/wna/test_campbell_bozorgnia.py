import numpy as np
import pytest

from oq_ena_gsims import WNA_CampbellBozorgnia2003

from ..support import median, sigma


def test_the_sigma_of_uncorrected_pga_follows_uncorrected_pga():
    gsim = WNA_CampbellBozorgnia2003(pga="uncorrected", sigma="pga", site="soft_rock")
    x = {"mag": 6.5, "rake": 0, "dip": 90, "ztor": 3, "rrup": 20, "rjb": 20, "rx": 20}
    [pga] = median(gsim, "PGA", **x)
    assert 0.07 < pga < 0.25
    assert sigma(gsim, "PGA", **x) == pytest.approx(0.263 - 0.132 * np.log(pga))  # eq. A27
    corrected = WNA_CampbellBozorgnia2003(sigma="pga", site="soft_rock")
    assert sigma(gsim, "1.0", **x) == sigma(corrected, "1.0", **x)


def test_beside_a_vertical_fault_the_two_seismogenic_distances_agree():
    rjb, ztor = np.meshgrid([0, 1, 4, 30], [0, 2, 3, 8])
    x = {"mag": 7, "rake": 0, "dip": 90, "vs30": 500, "ztor": ztor, "rjb": rjb, "rx": rjb}
    plane, vertical = (
        median(
            WNA_CampbellBozorgnia2003(seismogenic_distance=d), "PGA", rrup=np.hypot(rjb, ztor), **x
        )
        for d in ("plane", "vertical_fault")
    )
    assert vertical == pytest.approx(plane)
