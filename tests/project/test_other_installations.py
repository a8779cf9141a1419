"""Without a library, or beside a newer engine, what cannot work says so and the rest works."""

import importlib
import multiprocessing
import shutil
import subprocess
import sys
import venv

import pytest
from click.testing import CliRunner
from openquake import baselib
from openquake.hazardlib import site_amplification
from packaging.utils import canonicalize_name

import oq_ena_gsims
from oq_ena_gsims import logic_trees
from oq_ena_gsims.engine import installed

from ..jobs import POINT_SOURCE, run_quickly, write_job
from .sources import PACKAGE
from .test_dependencies import declared

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it forks")

RELATIONS = tuple(f"oq_ena_gsims.{name}" for name in ("core", "ena", "wna", "cascadia"))
PREDICT = "predict", "ENA_ToroEtAl1997", "--mag", 6, "--rjb", 20


def afresh(change, *steps):
    """What each step gives in a fork, where the toolkit is imported anew after a change."""

    def run():
        for name in [name for name in sys.modules if name.startswith("oq_ena_gsims.")]:
            if not name.startswith(RELATIONS):
                del sys.modules[name]
                vars(oq_ena_gsims).pop(name.removeprefix("oq_ena_gsims."), None)
        change()
        sender.send([outcome(step) for step in steps])

    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=run)
    child.start()
    sender.close()
    found = receiver.recv()
    child.join()
    return found


def outcome(step):
    """None if a command or an import works, and otherwise what the user reads."""
    if isinstance(step, str):
        try:
            importlib.import_module(f"oq_ena_gsims.{step}")
        except ImportError as error:
            return str(error)
        return None
    main = importlib.import_module("oq_ena_gsims.cli").main
    result = CliRunner().invoke(main, list(map(str, step)), catch_exceptions=False)
    return result.output.strip().splitlines()[-1] if result.exit_code else None


def hide(*packages):
    for name in [name for name in sys.modules if name.partition(".")[0] in packages]:
        del sys.modules[name]
    sys.modules.update(dict.fromkeys(packages))


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder, region = tmp_path_factory.mktemp("job"), "Stable Shallow Crust"
    tree = logic_trees.Tree(
        "one", [logic_trees.Branch("ENA_Campbell2003", 1)], tectonic_region=region
    )
    settings = {"sites": "-90 35", "reference_vs30_value": 2800, "truncation_level": 3}
    levels = '{"PGA": logscale(0.005, 5, 30)}'
    path = write_job(
        folder,
        {region: POINT_SOURCE},
        [tree],
        **settings,
        intensity_measure_types_and_levels=levels,
    )
    return path, run_quickly(path, folder)


def test_a_missing_library_stops_only_what_needs_it(job, tmp_path):
    report = "report", job[1], "--output", tmp_path / "report.html"
    predicted, reported, imported = afresh(
        lambda: hide("jinja2", "openpyxl"), PREDICT, report, "report"
    )
    assert predicted is None
    command = f"which is not installed: run {sys.executable} -m pip install jinja2 openpyxl"
    assert reported == f"Error: oq_ena_gsims.report needs jinja2, {command}"
    assert imported == f"oq_ena_gsims.report needs jinja2, {command}"


@pytest.mark.parametrize("has_click", [False, True])
def test_in_an_empty_environment_the_command_says_what_to_install(has_click, tmp_path):
    venv.create(tmp_path / "env", symlinks=True)
    [site] = (tmp_path / "env" / "lib").glob("*/site-packages")
    (site / PACKAGE.name).symlink_to(PACKAGE)
    if has_click:
        shutil.copytree(importlib.import_module("click").__path__[0], site / "click")
    code = "from oq_ena_gsims.cli import main; main(['list'])"
    done = subprocess.run(
        [tmp_path / "env" / "bin" / "python", "-I", "-c", code], capture_output=True, text=True
    )
    [sentence] = done.stderr.splitlines()
    assert done.returncode == 1
    assert "needs the OpenQuake engine" in sentence
    assert '"openquake.engine>=3.23,<3.26" fiona "pandas<3"' in sentence
    assert ("click" in sentence.partition("pip install")[2]) != has_click


def test_the_commands_that_we_print_have_the_limits_of_the_install():
    printed = {
        canonicalize_name(name.split("<")[0].split(">")[0]): name
        for name in installed.REQUIREMENTS.values()
    }
    for name, requirement in declared().items():
        assert type(requirement)(printed[name]) == requirement


def next_engine():
    """As the draft notes of engine 3.27 have it."""
    baselib.__version__ = "3.27.0"
    site_amplification.AmplificationFunction = site_amplification.AmplFunction
    del site_amplification.AmplFunction


def test_a_job_on_rock_needs_nothing_that_the_next_engine_renames(job):
    steps = PREDICT, ("check", job[0], "--quick"), "results", "report", "plots"
    assert afresh(next_engine, *steps) == [None] * len(steps)


def test_a_part_that_a_newer_engine_breaks_says_so_and_spares_the_others(job):
    def change():
        next_engine()
        sys.modules["openquake.commonlib.oqvalidation"] = None

    checked, imported, *others = afresh(
        change, ("check", job[0]), "check", PREDICT, ("list",), "logic_trees", "stochastic"
    )
    for sentence in (checked, imported):
        assert "oqvalidation" in sentence
        assert "engine 3.27.0 is installed, and this oq-ena-gsims knows only 3.23 to" in sentence
    assert others == [None] * 4


@pytest.mark.parametrize("name", oq_ena_gsims._MODULES)
def test_each_public_module_says_why_it_cannot_load(name):
    [said] = afresh(lambda: hide("numpy", "pandas"), name)
    assert " -m pip install " in said
