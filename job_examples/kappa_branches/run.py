"""Simulate three kappas and run them as branches: `python -m job_examples.kappa_branches.run`."""

import shutil
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from openquake.commonlib import datastore
from openquake.hazardlib.imt import from_string

from oq_ena_gsims.results import uniform_hazard
from oq_ena_gsims.stochastic import read_model, simulate_table

from ..engine import run_job

HERE = Path(__file__).parent
OUTPUT = HERE.parents[1] / ".oq" / "examples" / "kappa_branches"


def prepare(folder: Path) -> Path:
    """Copy the job to a folder, and simulate its tables there."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in (HERE / "job.ini", *HERE.glob("*.xml")):
        shutil.copyfile(path, folder / path.name)
    for model in sorted(HERE.glob("*.toml")):
        print(f"Simulating {model.name}", flush=True)
        simulate_table(model, folder / f"{model.stem}.hdf5")
    return folder / "job.ini"


def spectra(calculation: Path) -> pd.DataFrame:
    """The uniform hazard spectra in g, by period, with a column for each branch and their mean."""
    mean = uniform_hazard(calculation).query("statistic == 'mean'")
    columns = {}
    with datastore.read(str(calculation)) as store:
        for branch in store["full_lt"].get_realizations():
            [gsim] = branch.gsim_rlz.value
            model = read_model(HERE / Path(gsim.filename).with_suffix(".toml").name)
            label = f"kappa {model.kappa_s:g} s, weight {branch.weight[-1]:.1f}"
            columns[label] = store["hmaps-rlzs"][0, branch.ordinal, :, 0]
    periods = pd.Index([from_string(imt).period for imt in mean["imt"]], name="period_s")
    return pd.DataFrame(columns | {"mean hazard": mean["level"].to_numpy()}, periods)


def plot(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for label in table:
        axes.semilogx(table[label], "k--" if label == "mean hazard" else ".-", label=label)
    axes.set(xlabel="Period (s)", ylabel="5%-damped SA (g)", ylim=(0, None))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_title("2% in 50 years on hard rock (illustrative source model)")
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    return figure


def main() -> None:
    job = prepare(OUTPUT)
    print(f"Running: oq engine --run {job}", flush=True)
    table, picture = spectra(run_job(job, OUTPUT)), OUTPUT / "spectra.png"
    print("\nSA in g with a probability of 2% in 50 years")
    print(table.to_string(float_format="{:.3f}".format))
    print("The source model and the weights are an illustration, not for design.\n")
    plot(table).savefig(picture, dpi=100)
    print(f"Plot: {picture}")


if __name__ == "__main__":
    main()
