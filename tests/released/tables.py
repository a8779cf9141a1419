"""The columns of each documented table, from calls written as 0.3.0 documents them."""

import json
import warnings

from click.testing import CliRunner

from oq_ena_gsims import logic_trees, report, results, scenarios
from oq_ena_gsims.check import check_job
from oq_ena_gsims.cli import main

from ..jobs import POINT_SOURCE, run_quickly, write_job


def columns(folder):
    tree = logic_trees.toro()
    job = write_job(
        folder,
        {"Stable Shallow Crust": POINT_SOURCE},
        [tree.for_region("Stable Shallow Crust")],
        sites="-90 35",
        reference_vs30_value=2800,
        truncation_level=3,
        intensity_measure_types_and_levels='{"PGA": logscale(0.005, 3, 30)}',
        poes=0.002,
    )
    path = run_quickly(job, folder)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        curves = results.hazard_curves(path=path)
        tables = {
            "results.hazard_curves": curves,
            "results.uniform_hazard": results.uniform_hazard(path=path, sites=[0]),
            "results.fractiles": results.fractiles(path=path, quantiles=[0.5]),
            "results.design_motions": results.design_motions(curves=curves, return_periods=[475]),
            "results.compare": results.compare(a=path, b=path, return_periods=[475]),
            "results.source_curves": results.source_curves(path=path),
            "results.source_summary": results.source_summary(path=path),
            "check.check_job": check_job(job, rehearse=False),
            "report.verify": report.verify(names=["WNA_SpudichEtAl1999"]),
            "scenarios.predict": scenarios.predict(tree, "PGA", mag=6, rjb=20, percentiles=84),
        }
        by_return_period = (
            "sensitivity outside_ranges controlling_earthquakes disaggregation source_shares"
        )
        for name in by_return_period.split():
            tables[f"results.{name}"] = getattr(results, name)(path=path, return_periods=[475])
    checked = CliRunner().invoke(main, ["check", str(job), "--quick", "--format", "json"])
    printed = json.loads(checked.stdout)
    tables |= {"oq-ena check": printed, "oq-ena check, rehearsal": printed["rehearsal"]}
    return {name: list(table) for name, table in tables.items()}
