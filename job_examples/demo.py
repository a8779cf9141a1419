"""Run the New Madrid job, show its hazard and write its report: `make demo`."""

import os
from pathlib import Path

from oq_ena_gsims import plots, report

from .engine import run_job
from .summaries import mean_motions, new_madrid_sites, new_madrid_toro

JOB = Path(__file__).with_name("new_madrid_toro") / "job.ini"
OUTPUT = Path(__file__).parents[1] / ".oq" / "demo"


def main() -> None:
    print(f"Running: oq engine --run {JOB}")
    print(f"That takes about a minute. The engine's log is {OUTPUT / 'engine.log'}", flush=True)
    exports, picture = OUTPUT / "csv", OUTPUT / "hazard_curves.png"
    exports.mkdir(parents=True, exist_ok=True)
    for earlier in exports.glob("*.csv"):
        earlier.unlink()
    # Relative, because the engine splits --param at any comma in the checkout's path.
    export_dir = os.path.relpath(exports, JOB.parent)
    datastore = run_job(JOB, OUTPUT, "--exports", "csv", "--param", f"export_dir={export_dir}")
    sites = new_madrid_sites(datastore)
    print("\nMean hazard on hard rock, in g, by probability of exceedance in 50 years")
    print(mean_motions(datastore, sites).to_string(float_format="{:.3f}".format))
    print("The source model is an illustration, not one for design.\n")
    plots.save(new_madrid_toro(datastore)[0], picture)
    print(f"Plot:                {picture}")
    print(f"Engine's exports:    {exports}")
    print(f"Engine's datastore:  {datastore}", flush=True)
    print("Writing the report.", flush=True)
    page, tables = OUTPUT / "report.html", OUTPUT / "report_tables"
    report.write_report(datastore, page, sites, csv=tables)
    print(f"Report's tables:     {tables}")
    print(f"Report:              {page}")


if __name__ == "__main__":
    main()
