"""Run the unmodified `oq` command with its database and results in a folder of our choice."""

import os
import socket
import subprocess
import sys
from pathlib import Path

CONFIG = """\
[distribution]
# Otherwise a job that was killed could hold up the next.
serialize_jobs = 0

[dbserver]
file = {database}
receiver_host = 127.0.0.1

[zworkers]
host_cores = 127.0.0.1 2
ctrl_port = {port}
"""


def _free_port() -> int:
    """A port of our own, or the engine would take over any workers on its usual one."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def run_job(
    job_ini: Path,
    folder: Path,
    *arguments: str,
    python: str = sys.executable,
    distribute: str = "processpool",
) -> Path:
    """Run `oq engine --run` from `folder`, and return the path of the job's datastore."""
    folder = folder.absolute()
    data = folder / "data"
    data.mkdir(parents=True, exist_ok=True)
    config, log = folder / "openquake.cfg", folder / "engine.log"
    text = CONFIG.format(database=data / "db.sqlite3", port=_free_port())
    config.write_text(text, encoding="utf-8")
    # Without CI the engine asks its maker's server for the newest version.
    settings = {"CI": "true", "OQ_DATADIR": str(data), "OQ_CONFIG_FILE": str(config)}
    settings["OQ_DISTRIBUTE"] = distribute  # importing the engine sets it, and it beats the file
    settings["PYTHONIOENCODING"] = "utf-8"  # for the log, whatever the locale
    oq = Path(sys.executable).with_name("oq")
    with log.open("w", encoding="utf-8") as output:
        finished = subprocess.run(
            [python, oq, "engine", "--run", job_ini.absolute(), *arguments],
            cwd=folder,
            env=os.environ | settings,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    if finished.returncode:
        ending = "\n".join(log.read_text(encoding="utf-8").splitlines()[-15:])
        raise RuntimeError(f"The engine failed on {job_ini}. The end of {log}:\n{ending}")
    return max(data.glob("calc_*[0-9].hdf5"), key=lambda path: int(path.stem.partition("_")[2]))
