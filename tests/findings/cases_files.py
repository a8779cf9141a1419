"""Jobs with faults in their files, settings or sites."""

from oq_ena_gsims.check.job import engine_probes

from ..check.inputs import SCENARIO, modified, point, site_model, tree
from ..check.test_rules import AB06, CAMPBELL, OLD, SCALED, SPLIT
from ..logic_trees.flat_tables import flat_table
from .case import Case, job_of

BINS = {"mag_bin_width": 1, "distance_bin_width": 9, "coordinate_bin_width": 1}
BINS |= {"calculation_mode": "disaggregation", "num_epsilon_bins": 4, "poes": 0.1}


def with_bad_branches(job, folder):
    flat_table(folder / "t.hdf5", 0.1)
    table = '[GMPETable]\ngmpe_table = "lost.hdf5"'
    models = ["ENA_Cambell2003", table, modified('GMPETable gmpe_table = "t.hdf5"', SCALED), AB06]
    limits = {"default": [(6, 200), (8, 200)]}
    return job(models, maximum_distance=limits, reference_vs30_value=None, **BINS)


def with_stations(job, folder):
    rows = (f"{-71.5 + i % 160 / 200},{48 + i // 160 / 200},2000\n" for i in range(25_600))
    files = {
        "sites.csv": "lon,lat,vs30\n" + "".join(rows),
        "stations.csv": "LONGITUDE,LATITUDE,PGA_VALUE\n-71,48,0.2\n",
    }
    return job([SPLIT], station_data_file="stations.csv", **SCENARIO | site_model("", files=files))


CASES = [
    Case(
        "unknown names",
        {"unknown-setting", "unknown-name", "unused-tree"}
        | {"sites-out-of-range", "region-out-of-range", "too-many-sites"},
        job_of(
            [AB06],
            source={"X": point(), "Y": point("q", -70)},
            trunkation_level=2,
            minimum_magnitude={"x": 6, "default": 5},
            max_sites_disagg=1,
            **BINS,
            **site_model(
                "",
                files={
                    "sites.csv": "lon,lat,vs30\n-90.2,35,760\n90.3,35,760\n",
                    "tree.xml": tree({"X": [AB06], "Y": [AB06]}, {"X": [AB06], "Y": [AB06]}),
                },
            ),
        ),
    ),
    Case(
        "refused branches hide nothing",
        {"bad-branch", "missing-file", "wrapped-file", "missing-vs30"}
        | {"magnitudes-cut", "epsilon-bins"},
        with_bad_branches,
        through=("check", "--quick"),
        not_here=["wrapped-file"] * OLD,  # its ModifiableGMPE takes no table
    ),
    Case("unreadable", {"unreadable-input"}, job_of([CAMPBELL], truncation_level="many")),
    Case("far away", {"no-source-in-range"}, job_of([CAMPBELL], sites="90.2 35")),
    Case(
        "no rupture", {"no-rupture"}, job_of([CAMPBELL], **SCENARIO | {"rupture_model_file": None})
    ),
    Case(
        "column",
        {"unknown-site-column"},
        job_of([AB06], **site_model("lon,lat,vs30,vs3\n-90.2,35,760,1\n")),
    ),
    Case(
        "labels",
        {"labelled-trees"},
        job_of(
            [AB06], site_labels={"Upland": 1}, **site_model("lon,lat,vs30,ilabel\n-90.2,35,760,1\n")
        ),
        not_here=["labelled-trees"] * OLD,  # it has no site_labels
    ),
    Case(
        "stations",
        {"stations-memory", "pandas-version"},
        with_stations,
        check={"timeout": 0.01},  # the trial run would take seconds, and has too few sites
        patch=lambda patch: patch.setattr(engine_probes, "sites_that_pandas_stops", lambda: 1000),
    ),
]
