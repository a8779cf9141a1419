"""Installing changes no package beside an engine, and brings an engine where there is none.

`.ci/test-engine` does the first beside real engines too. The environment of these tests, which
`make` fills by a plain install, shows that the engine which it brings works.
"""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from packaging.utils import canonicalize_name

from job_examples.engine import run_job
from oq_ena_gsims.results import uniform_hazard

from ..support import ROOT

pytestmark = pytest.mark.install

HOOK_AND_TABLES = """
from openquake.hazardlib import valid
valid.gsim("ENA_ToroEtAl1997")
from oq_ena_gsims.verification.tables import verify
assert set(verify(names=["WNA_SpudichEtAl1999"])["passed"]) == {True}
"""


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    """A git repository of the working files."""
    copy = tmp_path / "a checkout"
    names = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in filter(lambda name: (ROOT / name).is_file(), names.split("\0")):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "test", cwd=copy)
    return copy


class Environment:
    """A new, empty one."""

    def __init__(self, folder):
        self.folder = folder
        venv.create(folder / "env", symlinks=True)
        self.python = folder / "env" / "bin" / "python"
        [self.site] = (folder / "env" / "lib").glob("*/site-packages")

    def pip(self, *arguments):
        command = [sys.executable, "-m", "pip", "--python", self.python]
        return run(*command, *arguments, cwd=self.folder)

    def would_install(self, *source):
        report = self.folder / "report.json"
        self.pip("install", "--dry-run", "--report", report, *source)
        found = [each["metadata"] for each in json.loads(report.read_bytes())["install"]]
        return {canonicalize_name(each["name"]): each["version"] for each in found}


@pytest.fixture
def environment(tmp_path):
    return Environment(tmp_path)


def source(way, checkout):
    return {
        "clone": [checkout],
        "git": [f"git+{checkout.as_uri()}"],
        "editable": ["--editable", checkout],
        "upgrade": ["--upgrade", "--upgrade-strategy=eager", checkout],
    }[way]


def record(folder, name, version, *requirements):
    """All that pip reads of an installed package."""
    info = folder / f"{name}-{version}.dist-info"
    info.mkdir(parents=True)
    lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    (info / "METADATA").write_text("\n".join(lines + [f"Requires-Dist: {r}" for r in requirements]))


#: Each is outside our limits, where we have any. Only openpyxl is left to install.
LIBRARIES = {"pandas": "3.0.0", "matplotlib": "3.11.0", "numpy": "2.5.0", "scipy": "1.18.0"}
LIBRARIES |= {"click": "8.0.4", "Jinja2": "3.0.0", "pyzmq": "26.0.3", "numba": "0.61.2"}
LIBRARIES |= dict.fromkeys(["fiona", "h5py", "psutil", "shapely", "toml"], "1.0")


@pytest.mark.parametrize(
    ("engine", "way", "place"),
    [
        ("3.23.5", "clone", "site-packages"),
        ("3.24.1", "editable", "site-packages"),
        ("3.25.1", "upgrade", "site-packages"),
        ("3.26.2", "clone", "site-packages"),
        ("3.26.2", "git", "site-packages"),
        ("3.26.2", "clone", "elsewhere on the path"),
        ("3.27.0", "git", "a checkout with no record"),
    ],
)
def test_beside_an_engine_only_what_is_missing_is_installed(
    engine, way, place, environment, checkout, tmp_path
):
    folder = environment.site if place == "site-packages" else tmp_path / "elsewhere"
    (environment.site / "elsewhere.pth").write_text(f"{folder}\n")
    for name, version in LIBRARIES.items():
        record(folder, name, version)
    if place == "a checkout with no record":
        (folder / "openquake" / "baselib").mkdir(parents=True)
        (folder / "openquake" / "baselib" / "__init__.py").touch()
    else:  # with requirements that are not met, as after the engine's own --no-deps
        record(folder, "openquake.engine", engine, "gdal~=3.13.1", "numpy<2.3")
    added = environment.would_install(*source(way, checkout))
    assert added.keys() == {"oq-ena-gsims", "openpyxl", "et-xmlfile"}


@pytest.mark.parametrize("way", ["clone", "git"])
def test_an_empty_environment_gets_an_engine_and_libraries_that_suit_it(way, environment, checkout):
    added = environment.would_install(*source(way, checkout))
    assert added["openquake-engine"].startswith("3.25.")
    assert added["pandas"].startswith("2.")
    assert added["matplotlib"].startswith("3.10.")
    assert {"fiona", "click", "jinja2", "openpyxl"} <= added.keys()


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="numpy 1 has no wheel for this Python")
def test_an_empty_environment_can_have_the_long_term_support_engine(environment, checkout):
    added = environment.would_install(f"{checkout}[lts]")
    assert added["openquake-engine"].startswith("3.23.")
    assert added["numpy"].startswith("1.26.")


@pytest.mark.parametrize("way", ["wheel", "git", "editable"])
def test_install_run_and_uninstall(way, environment, checkout, tmp_path):
    python, site = environment.python, environment.site
    # Borrow the engine. Python does not read the .pth files of a folder that is added this way.
    (site / "zz_borrowed_engine.pth").write_text(sysconfig.get_path("purelib") + "\n")
    before = set(site.rglob("*"))
    if way == "wheel":
        environment.pip("wheel", "--no-deps", checkout)
        environment.pip("install", "--no-deps", "--ignore-installed", *tmp_path.glob("*.whl"))
    else:
        environment.pip("install", *source(way, checkout))
    assert [path.name.partition("-")[0] for path in site.glob("*.dist-info")] == ["oq_ena_gsims"]

    code = (
        "import oq_ena_gsims as p, _oq_ena_gsims_hook as h; print(p.__file__, h.__file__, sep='|')"
    )
    for path in run(python, "-c", code, cwd=tmp_path).strip().split("|"):
        assert Path(path).is_relative_to(tmp_path)
    if way == "wheel":  # pip installs the others through a wheel too, so one job is enough
        job = shutil.copytree(ROOT / "job_examples" / "new_madrid_toro", tmp_path / "elsewhere")
        assert (uniform_hazard(run_job(job / "job.ini", job, python=python)).level > 0).all()
        assert "PASSED" in run(python.with_name("oq-ena"), "verify", cwd=job)
    else:
        run(python, "-c", HOOK_AND_TABLES, cwd=tmp_path)
        assert "oq-ena" in run(python.with_name("oq-ena"), "--version", cwd=tmp_path)

    environment.pip("uninstall", "--yes", "oq-ena-gsims")
    assert {path for path in site.rglob("*") if path.is_file()} == before
