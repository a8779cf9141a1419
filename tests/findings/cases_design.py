"""Jobs whose design motions need a word, and jobs on the USGS's sources."""

from oq_ena_gsims.usgs_2008.source_ids import background_id
from oq_ena_gsims.usgs_2008.source_xml import BACKGROUND_REGIONS

from ..check.inputs import point, tree
from ..jobs import NRML
from .case import Case

LEVELS = "intensity_measure_types_and_levels"
CAPPED = '[ENA_SomervilleEtAl2001]\nsite = "bc"\ncap = true'
RUPTURE = """<nonParametricSeismicSource id="{}" name="a">
<singlePlaneRupture probs_occur="{}"><magnitude>7</magnitude><rake>0</rake>
<hypocenter lon="-90" lat="35.3" depth="5"/><planarSurface>
<topLeft lon="-90" lat="35.2" depth="1"/><topRight lon="-90" lat="35.4" depth="1"/>
<bottomLeft lon="-90" lat="35.2" depth="9"/><bottomRight lon="-90" lat="35.4" depth="9"/>
</planarSurface></singlePlaneRupture></nonParametricSeismicSource>"""
CLUSTER = 'cluster="true" tom="PoissonTOM" occurrence_rate="0.001"'
SPECTRUM = {"postproc_func": "conditional_spectrum.main", "cross_correlation": "BakerJayaram2008"}
SPECTRUM |= {"imt_ref": "SA(1.0)", "poes": 0.0004, "sites": "-90.1 35.3", "mean": "true"}
SPECTRUM[LEVELS] = '{"SA(0.2)": logscale(0.01, 5, 30), "SA(1.0)": logscale(0.01, 5, 30)}'


def in_toronto(job, folder):
    """A USGS job's background with a model of Mw, and a second site that was not written for."""
    source = point(background_id("ab87", -79.38, 43.65), -79.38, 43.65, (7.5, 7.8), a=6)
    return job(
        [CAPPED],
        source={BACKGROUND_REGIONS["ab87"]: source},
        sites="-79.38 43.65, -60 43",
        reference_vs30_value=760,
        **{LEVELS: '{"PGA": logscale(0.05, 19, 30)}'},
    )


def on_two_scales(job, folder):
    """The strongest branch's motion is beyond the last level."""
    strong = "[ModifiableGMPE]\ngmpe.Campbell2003 = {}\nset_scale_median_scalar.scaling_factor = 30"
    sets = {"X": ["ENA_ToroEtAl1997GulfMLg"], "Y": {"ENA_Campbell2003": 0.98, strong: 0.02}}
    return job(
        ["ENA_Campbell2003"],
        source={"X": point(), "Y": point("q")},
        files={"tree.xml": tree(sets)},
        **{LEVELS: '{"PGA": logscale(0.05, 5, 18)}'},
    )


def without_its_tree(job_ini, datastore):
    job_ini.with_name("tree.xml").write_text(tree({"X": ["Campbell2003"], "Y": ["Campbell2003"]}))
    return job_ini


def with_a_spectrum(job, group=CLUSTER, chances=("0 1",)):
    sources = "".join(RUPTURE.format(f"s:{i}", each) for i, each in enumerate(chances))
    model = NRML.replace('name="test"', 'name="test" investigation_time="1"')
    xml = model.format(f'<sourceGroup tectonicRegion="X" {group}>{sources}</sourceGroup>')
    return job(["ENA_Campbell2003"], files={"source_model.xml": xml}, **SPECTRUM)


CASES = [
    Case(
        "usgs",
        {"usgs-edition", "usgs-summed-branches", "usgs-magnitudes", "no-usgs-product"}
        | {"usgs-site-moved", "usgs-site-abroad", "usgs-magnitude-scale", "usgs-ceiling"}
        | {"motion-capped", "hazard-extrapolated", "no-hazard-at-site"},
        in_toronto,
    ),
    Case(
        "two scales",
        {"two-magnitude-scales", "fractiles-beyond-levels"}
        | {"tree-file-lost", "job-differs-from-files"},
        on_two_scales,
        report={"quantiles": [0.995]},
        after_run=without_its_tree,
    ),
    Case("cluster", {"conditional-spectrum-wrong"}, lambda job, folder: with_a_spectrum(job)),
]
