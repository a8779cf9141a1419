"""What our classes declare lets the engine amplify them, and wrap them in its site term."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.commonlib import datastore
from openquake.hazardlib import valid

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import relations
from oq_ena_gsims.motions import ground_motions

from ..jobs import POINT_SOURCE, run_quickly, write_job

READ_VS30 = [
    (name, {})
    for name, cls in relations().items()
    if "vs30" in cls.REQUIRES_SITES_PARAMETERS and "Vertical" not in name
] + [("ENA_FrankelEtAl1996", {"site": "vs30"})]
USGS = [(name, {}) for name in relations() if name.endswith("USGS2002")]


@pytest.mark.parametrize(
    ("rock", "models"),
    [(760, READ_VS30 + USGS), (1829, [*READ_VS30, ("ENA_ToroEtAl1997", {})])],
    ids=["B/C", "Toro's rock"],
)
def test_an_amplification_job_runs(rock, models, tmp_path):
    (tmp_path / "sites.csv").write_text(f"lon,lat,vs30,ampcode\n-90,35,{rock},A\n")
    (tmp_path / "factors.csv").write_text(f'#,,"vs30_ref={rock}"\nampcode,PGA,sigma_PGA\nA,2,0\n')
    tree = lt.Tree("all", [lt.Branch(name, 1 / len(models), o) for name, o in models])
    job = write_job(
        tmp_path,
        {"Crust": POINT_SOURCE},
        [tree.for_region("Crust")],
        reference_vs30_value=None,
        site_model_file="sites.csv",
        amplification_csv="factors.csv",
        amplification_method="convolution",
        soil_intensities="0.01 0.1 0.3",
        intensity_measure_types_and_levels='{"PGA": logscale(0.0001, 5, 60)}',
    )
    with datastore.read(str(run_quickly(job, tmp_path))) as store:
        curves = store["hcurves-rlzs"][0, :, 0]
    # Nearly every such earthquake passes 0.01 g.
    assert_allclose(curves[:, 0], np.full(len(models), 0.00995), rtol=0.02)


def test_the_engines_site_term_still_takes_a_class_that_reads_vs30():
    wrapped = valid.gsim('[NRCan15SiteTerm]\ngmpe_name = "ENA_AtkinsonBoore2006"')
    x = {"mag": 6, "rrup": 30, "vs30": 760}
    assert ground_motions(wrapped, "PGA", **x).median == pytest.approx(
        ground_motions("ENA_AtkinsonBoore2006", "PGA", **x).median
    )
