import pytest
from openquake.commonlib import datastore

from oq_ena_gsims.logic_trees import Branch, Tree

from ..jobs import POINT_SOURCE, run_quickly, write_job

RUPTURE = """
<singlePlaneRupture probs_occur="0.9 0.1"><magnitude>7</magnitude><rake>0</rake>
<hypocenter lon="-90" lat="35" depth="8"/><planarSurface><topLeft lon="-90" lat="34.9" depth="2"/>
<topRight lon="-90" lat="35.1" depth="2"/><bottomLeft lon="-90" lat="34.9" depth="14"/>
<bottomRight lon="-90" lat="35.1" depth="14"/></planarSurface></singlePlaneRupture>"""
EXCLUSIVE = "".join(
    f'<nonParametricSeismicSource id="{name}" name="{name}">{RUPTURE}</nonParametricSeismicSource>'
    for name in ("x:0", "x:1")
)
#: The attributes of each region's group of sources.
GROUPS = {
    "B": 'src_interdep="mutex" srcs_weights="0.25 0.75" grp_probability="0.5"',
    "C": 'cluster="true" tom="ClusterPoissonTOM" occurrence_rate="0.002"',
}


@pytest.fixture(scope="package")
def job_ini(tmp_path_factory):
    """Region A has a point source and two models, B two exclusive sources, and C a cluster."""
    folder = tmp_path_factory.mktemp("contracts")
    two = [Branch("BooreEtAl2014", 0.25), Branch("ToroEtAl2002", 0.75)]
    one = [Branch("ToroEtAl2002", 1)]
    trees = [Tree(x, two if x == "A" else one, tectonic_region=x) for x in "ABC"]
    sources = {"A": POINT_SOURCE, "B": EXCLUSIVE, "C": POINT_SOURCE.replace('"s"', '"c"')}
    levels = {"PGA": [1e-6, 0.1, 1], "SA(1.0)": [1e-6, 0.1, 1]}
    path = write_job(
        folder, sources, trees, sites="-90 35, -90.1 35", intensity_measure_types_and_levels=levels
    )
    model = folder / "source_model.xml"
    text = model.read_text().replace('"test"', '"test" investigation_time="1"')
    for region, attributes in GROUPS.items():
        text = text.replace(f'Region="{region}"', f'Region="{region}" {attributes}')
    model.write_text(text)
    return path


@pytest.fixture(scope="package")
def store(job_ini):
    with datastore.read(str(run_quickly(job_ini, job_ini.parent))) as opened:
        yield opened
