"""Sources and source logic trees, and what the sums find in a job that has run."""

import h5py
import numpy as np

from oq_ena_gsims.check.sums.common import TOPIC
from oq_ena_gsims.findings import Input, Study, in_order, of_study
from oq_ena_gsims.findings.applying import load
from oq_ena_gsims.findings.study import SourceSummary
from oq_ena_gsims.results import open_job

from ...jobs import run_quickly
from ..inputs import DEPTHS, NRML, PLANES, SHAPE

CAMPBELL, TORO = "ENA_Campbell2003", "ENA_ToroEtAl1997"
#: Every earthquake here exceeds the first level, so its rate is that of the earthquakes.
LEVELS = [1e-6, *np.geomspace(0.01, 8, 24).round(4).tolist()]
CURVES = {
    "intensity_measure_types_and_levels": {"PGA": LEVELS},
    "width_of_mfd_bin": 0.25,
    "truncation_level": 3,
    "poes": 0.0004,
}
CLUSTER = 'cluster="true" tom="PoissonTOM" occurrence_rate="0.002" rup_interdep="{}"'


def group(*sources, attributes="", region="X"):
    return f'<sourceGroup tectonicRegion="{region}" {attributes}>{"".join(sources)}</sourceGroup>'


def model(*groups):
    return NRML.format(
        f'<sourceModel name="m" investigation_time="1">{"".join(groups)}</sourceModel>'
    )


def branch_set(name, kind, values, **filters):
    branches = "".join(
        f'<logicTreeBranch branchID="{name}{i}"><uncertaintyModel>{value}</uncertaintyModel>'
        f"<uncertaintyWeight>{1 / len(values)}</uncertaintyWeight></logicTreeBranch>"
        for i, value in enumerate(values)
    )
    said = "".join(f' {key}="{value}"' for key, value in filters.items())
    start = f'<logicTreeBranchSet uncertaintyType="{kind}" branchSetID="{name}"{said}>'
    return f"{start}{branches}</logicTreeBranchSet>"


def files(models, *sets, first=None):
    """`models` has the groups of each file. Unless `first` lists them, each is a branch."""
    names = first or [f"{name}.xml" for name in models]
    tree = f'<logicTree logicTreeID="t">{branch_set("s", "sourceModel", names)}{"".join(sets)}'
    written = {f"{name}.xml": model(groups) for name, groups in models.items()}
    return written | {"source_model_logic_tree.xml": NRML.format(f"{tree}</logicTree>")}


def grid(count=2, name="g"):
    """Points in a row, with 0.001 earthquakes a year of M 5 and more among them, up to M 6."""
    places = " ".join(f"{-90 + i / 5000:.4f} 35.1" for i in range(count))
    return f"""<multiPointSource id="{name}" name="g"><multiPointGeometry>
<gml:posList>{places}</gml:posList>{DEPTHS}</multiPointGeometry>{SHAPE}
<multiMFD kind="truncGutenbergRichterMFD" size="{count}"><min_mag>5</min_mag><max_mag>6</max_mag>
<a_val>{2 - np.log10(count)}</a_val><b_val>1</b_val></multiMFD>{PLANES.format(90)}
</multiPointSource>"""


def listed_ruptures(name, magnitudes, chances="0.99 0.01", weights=None, lon=-90):
    ruptures = "".join(
        f"""<singlePlaneRupture probs_occur="{chances}"><magnitude>{mag}</magnitude><rake>0</rake>
<hypocenter lon="{lon}" lat="35.1" depth="5"/><planarSurface>
<topLeft lon="{lon}" lat="35" depth="1"/><topRight lon="{lon}" lat="35.2" depth="1"/>
<bottomLeft lon="{lon}" lat="35" depth="9"/><bottomRight lon="{lon}" lat="35.2" depth="9"/>
</planarSurface></singlePlaneRupture>"""
        for mag in magnitudes
    )
    said = f' rup_weights="{weights}"' if weights else ""
    tag = "nonParametricSeismicSource"
    return f'<{tag} id="{name}" name="n"{said}>\n{ruptures}</{tag}>'


def cluster(*names):
    members = (listed_ruptures(name, [7], "0 1", "1") for name in names)
    return group(*members, attributes=CLUSTER.format("mutex"))


def run(job_ini, **settings):
    return run_quickly(job_ini, job_ini.parent, **settings)


def sums(datastore):
    """By code, what the sums find in a report. A rule that fails is among them."""
    load("oq_ena_gsims.check")
    with open_job(datastore) as job:
        study = Study(
            imts=job.imts,
            sources=[SourceSummary("X", 5, 7, False)],
            settings=job.settings,
            finished=job,
            also_has=Input.SOURCE_FILES,
        )
        every = of_study(study, lambda rule: rule.codes[0].topic == TOPIC)
        return {each.code: each for each in in_order(every)}


def rates_of_earthquakes(datastore):
    """The (sites, realizations), from the engine's own curves."""
    with h5py.File(datastore) as file:
        return -np.log1p(-file["hcurves-rlzs"][:, :, 0, 0].astype(float))


def design_motion(datastore):
    with h5py.File(datastore) as file:
        return float(file["hmaps-stats"][0, 0, 0, 0])
