"""Whole jobs with our classes and with the engine's. The engine's own work dominates them."""

import os
import shutil
from pathlib import Path

from job_examples.engine import run_job
from oq_ena_gsims import logic_trees as lt

from .pairs import PAIRS

ROOT = Path(__file__).parents[1]
#: The eastern relations that the engine has in the same form.
RELATIONS = (
    "ENA_ToroEtAl1997",
    "ENA_AtkinsonBoore2006",
    "ENA_Campbell2003",
    "ENA_SomervilleEtAl2001",
)
JOBS = {"classical": "new_madrid_toro", "scenario": "saguenay_scenario"}


def copy_example(name: str, label: str, *trees: lt.Tree) -> Path:
    """The job.ini of a copy of an example, with other ground-motion trees."""
    folder = ROOT / ".oq" / "bench" / f"{name}-{label}"
    shutil.copytree(ROOT / "job_examples" / name, folder, dirs_exist_ok=True)
    lt.write(folder / "gsim_logic_tree.xml", *trees)
    return folder / "job.ini"


def timed_job(job: Path, *arguments: str) -> tuple[Path, float]:
    """A job's datastore, and the processor seconds of the engine and its workers."""
    before = os.times()
    store = run_job(job, job.parent, *arguments)
    after = os.times()
    return store, sum(after[2:4]) - sum(before[2:4])


def main() -> None:
    pairs = [pair for pair in PAIRS if pair.ours in RELATIONS]
    trees = {
        "ours": lt.Tree("ours", [lt.Branch(p.ours, 1 / len(pairs), p.options) for p in pairs]),
        "theirs": lt.Tree("theirs", [lt.Branch(p.theirs, 1 / len(pairs)) for p in pairs]),
    }
    for kind, name in JOBS.items():
        jobs = [copy_example(name, label, tree) for label, tree in trees.items()]
        for job in jobs:  # the B/C factors start at 0.1 s
            job.write_text(job.read_text("utf-8").replace('"SA(0.04)"', '"SA(0.15)"'), "utf-8")
        ours, theirs = map(
            min, zip(*([timed_job(job)[1] for job in jobs] for _ in range(2)), strict=True)
        )
        print(
            f"{kind}: {ours:.1f} processor seconds against {theirs:.1f}: {theirs / ours:.2f} times"
        )


if __name__ == "__main__":
    main()
