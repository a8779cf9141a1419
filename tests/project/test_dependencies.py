"""We declare all that we import, at versions under which the engine works."""

import ast
import configparser
import re
import shutil
import sys
from importlib.metadata import packages_distributions, version

import h5py
import pytest
from matplotlib import pyplot
from openquake.commands import plot
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from oq_ena_gsims import logic_trees

from ..jobs import POINT_SOURCE, run_quickly, write_job
from ..support import ROOT
from .sources import PACKAGE, SCRIPTS, nodes

SETUP = configparser.ConfigParser()
SETUP.read(ROOT / "setup.cfg", encoding="utf-8")
REGION = "Stable Shallow Crust"
TREE = logic_trees.Tree("one", [logic_trees.Branch("ENA_Campbell2003", 1)], tectonic_region=REGION)


def declared(*extras):
    texts = [SETUP["options"]["install_requires"]]
    texts += [SETUP["options.extras_require"][extra] for extra in extras]
    return {canonicalize_name(r.name): r for r in map(Requirement, " ".join(texts).split())}


def imported(*folders):
    """The outside packages that the folders import, each with a file that does."""
    found = {}
    for path, node in nodes(*folders):
        if isinstance(node, ast.Import):
            found |= {alias.name.partition(".")[0]: path for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            found[node.module.partition(".")[0]] = path
    ours = {PACKAGE.name, "tests", "loader", "_oq_ena_gsims_hook", *(each.name for each in SCRIPTS)}
    return {k: v for k, v in found.items() if k not in sys.stdlib_module_names | ours}


@pytest.mark.parametrize(
    ("folders", "extras"),
    [([PACKAGE, ROOT / "job_examples"], []), ([ROOT / "tests", *SCRIPTS], ["test"])],
    ids=["the package and the demo", "the tests and tools"],
)
def test_every_import_is_declared(folders, extras):
    providers, requirements, modules = (
        packages_distributions(),
        declared(*extras),
        imported(*folders),
    )
    assert "numpy" in modules
    assert not {
        module: str(path)
        for module, path in modules.items()
        if not requirements.keys() & map(canonicalize_name, providers.get(module, [module]))
    }


def test_every_limit_has_its_reason():
    text = (ROOT / "setup.cfg").read_text(encoding="utf-8")
    above = re.findall(r"^(.*)\n +[\w.-]+(?:<|>|==)", text, re.MULTILINE)
    assert above
    assert all(line.lstrip().startswith("#") for line in above)


def skip_unless_as_declared(name):
    """Beside an engine that was there first, as after `--no-deps`, our limits may not hold."""
    if version(name) not in (requirement := declared()[name]).specifier:
        pytest.skip(f"{name} {version(name)} is installed, and we require {requirement}")


def test_a_scenario_of_a_thousand_sites_runs(tmp_path):
    """From that many, the engine indexes the fields with an array that pandas 3 makes read-only."""
    skip_unless_as_declared("pandas")
    shutil.copy(ROOT / "job_examples" / "saguenay_scenario" / "rupture.xml", tmp_path)
    job = write_job(
        tmp_path,
        {},
        [TREE],
        calculation_mode="scenario",
        source_model_logic_tree_file=None,
        investigation_time=None,
        rupture_model_file="rupture.xml",
        sites=", ".join(f"{-71.4 + i % 40 / 50:.2f} {48 + i // 40 / 50:.2f}" for i in range(1000)),
        intensity_measure_types="PGA",
        number_of_ground_motion_fields=2,
    )
    with h5py.File(run_quickly(job, tmp_path)) as store:
        assert sorted(store["gmf_data/sid"]) == sorted([*range(1000)] * 2)


def test_the_engine_plots_a_disaggregation(tmp_path):
    skip_unless_as_declared("matplotlib")
    job = write_job(
        tmp_path,
        {REGION: POINT_SOURCE.replace(">0.01<", ">0.01 0.01 0.01 0.01<")},
        [TREE],
        calculation_mode="disaggregation",
        sites="-90 35",
        maximum_distance=100,
        truncation_level=3,
        iml_disagg={"PGA": 0.1},
        mag_bin_width=0.2,
        distance_bin_width=20,
        coordinate_bin_width=5,
        num_epsilon_bins=2,
        disagg_outputs="Mag_Dist",
    )
    store = run_quickly(job, tmp_path)
    pyplot.switch_backend("agg")
    with plot.Extractor(str(store)) as extractor:
        what = "disagg?kind=Mag_Dist&imt=PGA&site_id=0&poe_id=0&spec=rlzs"
        figure = plot.make_figure_disagg([extractor], what).gcf()
    [image] = figure.axes[0].images
    assert image.get_array().max() > 0
    pyplot.close(figure)
