"""Run what the README and the docs tell a user to type, page by page, in a scratch folder."""

import importlib.util
import os
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from openquake.commonlib import datastore
from openquake.hazardlib import valid

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.results import hazard_curves

from ..jobs import POINT_SOURCE, run_quickly, write_job
from ..support import ROOT, oq_ena
from ..usgs_2008 import tiny_model
from ..usgs_2008.conftest import use_own_database
from .test_docs import PAGES

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.M | re.S)
#: What `.ci/run` runs for this, since it would install packages.
PIP = {"install ."}
#: Files of their own run these, and check their numbers.
RECIPES = ("nuclear-site.md", "recipes.md", "nga-east.md", "tutorial.md")
#: `make examples` runs the examples in full.
COARSE = {"area_source_discretization": "80", "width_of_mfd_bin": "0.5"}


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def branches(page):
    """The text of each ground-motion model in a page's XML."""
    xml = "".join(text for language, text in blocks(page) if language == "xml")
    return [x.strip() for x in re.findall("<uncertaintyModel>(.*?)</uncertaintyModel>", xml, re.S)]


def small_job(folder, trees, imts=("PGA", "SA(0.2)", "SA(1.0)"), **settings):
    folder.mkdir(exist_ok=True)
    sources = {
        tree.tectonic_region: POINT_SOURCE.replace('id="s"', f'id="s{i}"')
        for i, tree in enumerate(trees)
    }
    levels = "{" + ", ".join(f'"{imt}": logscale(0.001, 5, 25)' for imt in imts) + "}"
    defaults = {"sites": "-90 35, -90.3 35, -89.6 35.5", "investigation_time": 50, "poes": 0.02}
    defaults |= {"intensity_measure_types_and_levels": levels, "maximum_distance": 200}
    return write_job(folder, sources, trees, **defaults | settings)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    return run_quickly(small_job(folder, [lt.toro()]), folder)


def run_command(words, coarse, status):
    """What a command prints, if it is ours."""
    match words:
        case ["oq-ena", "verify"]:  # it takes half a minute, and `tests/cli` runs it
            pass
        case ["oq-ena", *arguments]:
            return oq_ena(*arguments, status=status)
        case ["oq", "engine", "--run", job]:
            finished = run_quickly(Path(job).absolute(), Path("run"), **coarse)
            assert len(hazard_curves(finished))
            shutil.copy(finished, "calc_99.hdf5")  # the latest job
        case ["git", "clone", "https://github.com/usgs/nshm-cous-2008"]:
            tiny_model.write(Path("nshm-cous-2008"))
        case ["cp", "-r", folder, copy]:
            shutil.copytree(folder, copy)
        case ["cd", folder]:
            os.chdir(folder)
        case ["mv", old, new]:
            Path(old).rename(new)
        case ["python", "-c", code]:
            exec(code, {})
        case ["python", "-m", module]:  # `make examples` and `make bench` run these
            assert importlib.util.find_spec(module)
        case ["make", target]:
            assert f"\n{target}:" in (ROOT / "Makefile").read_text()
        case ["uv", "pip", "install", *_]:  # it would install packages
            pass
        case ["pip", *arguments]:
            assert " ".join(arguments) in PIP
        case _:
            pytest.fail(f"nothing runs {words}")
    return None


def run_shell(text, shows_output, coarse=COARSE):
    text = text.replace("\\\n", " ")
    for part in re.split(r"^\$ ", text, flags=re.M)[1:] if shows_output else text.splitlines():
        command, _, shown = part.partition("\n")
        if words := shlex.split(command, comments=True):
            status = int(": error [" in shown)
            printed = " ".join((run_command(words, coarse, status) or "").split())
            for line in shown.replace("…", "\n").splitlines():
                assert " ".join(line.split()) in printed


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page) and page.name not in RECIPES],
    ids=lambda page: str(page.relative_to(ROOT)),
)
@pytest.mark.slow
def test_a_pages_examples_run(page, finished, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "job_examples", tmp_path / "job_examples")
    own = page.parent if page.parent.parent.name == "job_examples" else ROOT / "docs" / "inputs"
    shutil.copytree(own, tmp_path, dirs_exist_ok=True)
    for name in ("calc_1.hdf5", "calc_2.hdf5"):  # the second, for pages that compare jobs
        shutil.copy(finished, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OQ_DATADIR", str(tmp_path))
    monkeypatch.setenv("OQ_DISTRIBUTE", "no")
    if re.search(r"usgs-job(?:.*\\\n)*.*--run|run_jobs\(", page.read_text(encoding="utf-8")):
        use_own_database(monkeypatch, tmp_path)
    names = {"__name__": "__main__"}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
        elif language == "toml":
            assert tomllib.loads(text)
            if name := re.match(r"# (\S+\.toml)\n", text):
                Path(name[1]).write_text(text)
        elif language in ("sh", "console"):
            run_shell(text, shows_output=language == "console")
        elif language == "xml":
            for model in re.findall("<uncertaintyModel>(.*?)</uncertaintyModel>", text, re.S):
                valid.gsim(model.strip(), str(tmp_path))


CHOICES = [text for _, text in blocks(ROOT / "docs" / "choosing.md")]


@pytest.mark.parametrize("command", CHOICES, ids=lambda text: text.split()[2])
def test_each_choice_leads_to_a_tree_that_runs(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_shell(command, shows_output=False)
    imts = ["PGA", "SA(0.1)", "SA(2.0)"] + ["SA(0.01)", "SA(10.0)", "PGV"] * ("extended" in command)
    job = small_job(tmp_path, lt.read("gsim_logic_tree.xml"), imts, individual_rlzs="false")
    calculation = run_quickly(job, tmp_path, gsim_logic_tree_file="gsim_logic_tree.xml")
    assert (hazard_curves(calculation).groupby("imt")["poe"].max() > 0.01).sum() == len(imts)


def test_the_recipe_splits_sigma_with_the_options_in_force(tmp_path):
    [text] = branches(ROOT / "docs" / "sites-and-periods.md")
    imts, x = ["SA(0.01)", "SA(1.0)", "SA(10.0)", "PGV"], {"mag": 6.5, "rjb": 20, "vs30": 300}
    split = ground_motions(valid.gsim(text), imts, **x)
    toro = lt.Branch("ENA_ToroEtAl1997", 1, {"site": "vs30", "spectrum": "extended"})
    whole = ground_motions(toro.gsim(), imts, **x)
    assert split.median == pytest.approx(whole.median)
    assert np.hypot(split.tau, split.phi) == pytest.approx(whole.sigma)
    assert split.phi == pytest.approx(1.5 * split.tau)

    shutil.copy(ROOT / "job_examples" / "saguenay_scenario" / "rupture.xml", tmp_path)
    [(name, options)] = tomllib.loads(text).items()
    job = write_job(
        tmp_path,
        {},
        [lt.Tree("split", [lt.Branch(name, 1, options)], tectonic_region="Crust")],
        calculation_mode="scenario",
        source_model_logic_tree_file=None,
        investigation_time=None,
        rupture_model_file="rupture.xml",
        sites="-71 48.4, -71.001 48.4",
        reference_vs30_value=300,
        intensity_measure_types="SA(5.0)",
        number_of_ground_motion_fields=50,
        ground_motion_correlation_model="JB2009",
        ground_motion_correlation_params={"vs30_clustering": False},
    )
    with datastore.read(str(run_quickly(job, tmp_path))) as store:
        fields = store.read_df("gmf_data").set_index(["eid", "sid"]).iloc[:, 0].unstack()
    assert np.log(fields).corr().iloc[0, 1] > 0.95  # the sites are 70 m apart
