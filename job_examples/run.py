"""Run the examples and check the README's figures: `python -m job_examples.run [NAME ...]`."""

import argparse
import math
import re
import shutil
import time

from oq_ena_gsims import plots

from .engine import run_job
from .summaries import FOLDER, SUMMARIES

OUTPUT = FOLDER.parent / ".oq" / "examples"
README = FOLDER / "README.md"
#: The README has three figures, and engine versions differ a little in their geometry.
TOLERANCE = 0.02


def run(name: str, update: bool) -> None:
    start = time.perf_counter()
    store = run_job(FOLDER / name / "job.ini", OUTPUT / name)
    print(f"{name}: {time.perf_counter() - start:.0f} s, {store}", flush=True)
    figure, headline = SUMMARIES[name](store)
    picture = OUTPUT / name / f"{name}.png"
    plots.save(figure, picture)
    for label, value in headline.items():
        print(f"  {label}: {value:.3g}")

    block = re.compile(f"<!-- figures: {name} -->.*?<!-- end -->", re.DOTALL)
    text = README.read_text(encoding="utf-8")
    if update:
        rows = "".join(f"| {label} | {value:.3g} |\n" for label, value in headline.items())
        table = f"<!-- figures: {name} -->\n\n| Figure | Value |\n|---|---|\n{rows}\n<!-- end -->"
        README.write_text(block.sub(table, text), encoding="utf-8", newline="\n")
        shutil.copy(picture, FOLDER.parent / "docs" / "images")
        return
    stated = dict(re.findall(r"\| (.+) \| ([\d.]+) \|", block.findall(text)[0]))
    for label, value in headline.items():
        if not math.isclose(value, float(stated.get(label, "nan")), rel_tol=TOLERANCE):
            raise SystemExit(f"{name}: the README has {stated.get(label)} for {label}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Run the example jobs.")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(SUMMARIES)}; by default all")
    parser.add_argument("--update", action="store_true", help="rewrite the README's figures")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(SUMMARIES):
        parser.error(f"there is no example {', '.join(unknown)}")
    for each in arguments.names or SUMMARIES:
        run(each, arguments.update)
