"""Run the last release beside today's code, in one environment, so that a benchmark is a ratio."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

VERSION, COMMIT = "0.3.0", "e853b88"
ROOT = Path(__file__).parents[1]
PACKAGES = "oq_ena_gsims", "verification_tables"


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float  # with those of the children that it waited for
    megabytes: float
    output: str


def checkout() -> Path:
    """A folder with the released package and its tables, from the repository's history."""
    folder = ROOT / ".oq" / "bench" / COMMIT
    if not folder.exists():
        command = ["git", "archive", COMMIT, *PACKAGES]
        archive = subprocess.run(command, cwd=ROOT, capture_output=True)
        if archive.returncode:
            raise SystemExit(f"This needs a clone that has commit {COMMIT}, which is {VERSION}.")
        folder.parent.mkdir(parents=True, exist_ok=True)
        unpacked = Path(tempfile.mkdtemp(dir=folder.parent))
        with tarfile.TarFile(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
            files.extractall(unpacked)
        unpacked.rename(folder)
    return folder


@cache
def compiled(root: Path) -> Path:
    """Compile a checkout's packages, as pip would, so that no timed run has to."""
    for name in PACKAGES:
        compileall.compile_dir(root / name, quiet=1)
    return root


def environment(released: bool) -> dict[str, str]:
    """Variables under which Python, and the engine's workers, import one package or the other.

    The benchmarks and the examples are today's either way.
    """
    path = os.pathsep.join(str(compiled(x)) for x in ([checkout(), ROOT] if released else [ROOT]))
    # Without the second, the current folder would come first.
    return os.environ | {"PYTHONPATH": path, "PYTHONSAFEPATH": "1", "CI": "true"}


def python(*arguments: object, released: bool = False, status: int = 0) -> Cost:
    """Run a new Python process, which must end with `status`."""
    command = [sys.executable, *map(str, arguments)]
    variables = environment(released)
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, env=variables, stdout=output)
        _, ending, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(ending)
        if process.returncode != status:
            raise SystemExit(f"{' '.join(command)} failed")
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)
        text = output.read().decode("utf-8")
        return Cost(seconds, usage.ru_utime + usage.ru_stime, megabytes, text)


def oq_ena(*arguments: object, released: bool = False, status: int = 0) -> Cost:
    """Run the `oq-ena` command."""
    script = Path(sys.executable).with_name("oq-ena")
    return python(script, *arguments, released=released, status=status)


def compared(now: Cost, then: Cost) -> str:
    """Today's time as a ratio to the release's."""
    return (
        f"{now.seconds:.1f} s, against {then.seconds:.1f} s in {VERSION}: "
        f"{now.seconds / then.seconds:.2f} times "
        f"({now.processor_seconds / then.processor_seconds:.2f} in processor time)"
    )
