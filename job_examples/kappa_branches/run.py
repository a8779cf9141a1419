"""Run Toro at three kappas as branches: `python -m job_examples.kappa_branches.run`."""

import shutil
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from openquake.commonlib import datastore
from openquake.hazardlib.imt import from_string

from oq_ena_gsims import logic_trees, plots
from oq_ena_gsims.plots.figure import legend_below, panels, style
from oq_ena_gsims.results import uniform_hazard
from oq_ena_gsims.stochastic import read_model, simulate_table

from ..engine import run_job

HERE = Path(__file__).parent
OUTPUT = HERE.parents[1] / ".oq" / "examples" / "kappa_branches"
WEIGHTS = {"kappa_003": 0.3, "kappa_006": 0.4, "kappa_012": 0.3}
#: The tree beside this file. When a table is missing, its name is all that the engine will show.
TREE = "run_oq-ena_simulate_first_see_README.xml"


def tree(folder: Path) -> logic_trees.Tree:
    """The tables in a folder as branches, in the tectonic region that they state."""
    branches = [
        logic_trees.Branch("GMPETable", weight, {"gmpe_table": f"{name}.hdf5"}, str(folder))
        for name, weight in WEIGHTS.items()
    ]
    source = "Toro et al. 1997, adjusted to three kappas. The weights are an illustration."
    return logic_trees.Tree("kappa", branches, source)


def prepare(folder: Path) -> Path:
    """Copy the job to a folder, and write its tables and their tree there."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in HERE.glob("source_model*.xml"):
        shutil.copyfile(path, folder / path.name)
    for name in WEIGHTS:
        print(f"Simulating {name}.toml", flush=True)
        simulate_table(HERE / f"{name}.toml", folder / f"{name}.hdf5")
    logic_trees.write(folder / "gsim_logic_tree.xml", tree(folder))
    job = (HERE / "job.ini").read_text(encoding="utf-8").replace(TREE, "gsim_logic_tree.xml")
    (folder / "job.ini").write_text(job[job.index("[general]") :], encoding="utf-8")
    return folder / "job.ini"


def spectra(calculation: Path) -> pd.DataFrame:
    """The uniform hazard spectra in g, by period, with a column for each branch and their mean."""
    mean = uniform_hazard(calculation).query("statistic == 'mean'")
    columns = {}
    with datastore.read(str(calculation)) as store:
        for branch in store["full_lt"].get_realizations():
            [gsim] = branch.gsim_rlz.value
            model = read_model(HERE / Path(gsim.filename).with_suffix(".toml").name)
            label = f"kappa {model.target.kappa_s:g} s, weight {branch.weight[-1]:.1f}"
            columns[label] = store["hmaps-rlzs"][0, branch.ordinal, :, 0]
    periods = pd.Index([from_string(imt).period for imt in mean["imt"]], name="period_s")
    return pd.DataFrame(columns | {"mean hazard": mean["level"].to_numpy()}, periods)


def plot(table: pd.DataFrame) -> Figure:
    figure, [axes] = panels(1)
    for i, label in enumerate(table):
        axes.semilogx(table[label], **style(i), label=label)
    axes.set(xlabel="Period (s)", ylabel="5%-damped SA (g)", ylim=(0, None))
    axes.set_title("Toro et al. 1997 at three kappas: 2% in 50 yr, for illustration")
    legend_below(figure)
    return figure


def main() -> None:
    job = prepare(OUTPUT)
    print(f"Running: oq engine --run {job}", flush=True)
    table, picture = spectra(run_job(job, OUTPUT)), OUTPUT / "spectra.png"
    print("\nSA in g with a probability of 2% in 50 years")
    print(table.to_string(float_format="{:.3f}".format))
    print("The source model and the weights are an illustration, not for design.\n")
    plots.save(plot(table), picture)
    print(f"Plot: {picture}")


if __name__ == "__main__":
    main()
