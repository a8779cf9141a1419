"""Each way of installing gives a working plugin, and uninstalling takes all of it away."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from job_examples.engine import run_job
from oq_ena_gsims.results import uniform_hazard

from ..support import ROOT

pytestmark = pytest.mark.install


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


@pytest.mark.parametrize("way", ["wheel", "git", "editable"])
def test_install_run_and_uninstall(way, checkout, tmp_path):
    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env" / "bin" / "python"
    [site] = (tmp_path / "env" / "lib").glob("*/site-packages")
    pip = [sys.executable, "-m", "pip", "--python", python]
    before = set(site.rglob("*"))

    if way == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", checkout, cwd=tmp_path)
    source = {
        "wheel": list(tmp_path.glob("*.whl")),
        "git": [f"git+{checkout.as_uri()}"],
        "editable": ["--editable", checkout],
    }[way]
    run(*pip, "install", "--no-deps", *source, cwd=tmp_path)

    # Borrow the engine. Python does not read the .pth files of a folder that is added this way.
    borrowed = site / "zz_borrowed_engine.pth"
    borrowed.write_text(sysconfig.get_path("purelib") + "\n")
    code = (
        "import oq_ena_gsims as p, _oq_ena_gsims_hook as h; print(p.__file__, h.__file__, sep='|')"
    )
    for path in run(python, "-c", code, cwd=tmp_path).strip().split("|"):
        assert Path(path).is_relative_to(tmp_path)
    job = shutil.copytree(ROOT / "job_examples" / "new_madrid_toro", tmp_path / "elsewhere")
    assert (uniform_hazard(run_job(job / "job.ini", job, python=python)).level > 0).all()
    assert "PASSED" in run(python.with_name("oq-ena"), "verify", cwd=job)
    borrowed.unlink()

    run(*pip, "uninstall", "--yes", "oq-ena-gsims", cwd=tmp_path)
    assert {path for path in site.rglob("*") if path.is_file()} == before
