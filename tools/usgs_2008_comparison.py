"""Compare `oq-ena usgs-job` with the USGS, and rewrite the tables and figure of its page.

    python -m tools.usgs_2008_comparison MODEL REFERENCE

MODEL is a clone of the USGS's model, and REFERENCE the folder with curves.csv and
disaggregation.csv. It runs sixteen jobs, and keeps them in .oq/ for as long as their files stay
the same. It fails if a difference is outside its tolerance.
"""

import re
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from job_examples.engine import run_job
from oq_ena_gsims import plots, results
from oq_ena_gsims.engine.imts import with_unit
from oq_ena_gsims.files.safe_write import write_folder
from oq_ena_gsims.plots.figure import legend_below, panels, style
from oq_ena_gsims.usgs_2008 import job, model_files, source_ids
from oq_ena_gsims.usgs_2008.choices import JobChoices

from .write_docs import DOCS, table

WORK = DOCS.parent / ".oq" / "usgs-2008"
#: The annual rates of 10% and 2% in 50 years.
RATES = -np.log1p(-np.array([0.1, 0.02])) / 50
KEY_IMTS = ("PGA", "SA(0.2)", "SA(1.0)")
#: The site condition of each set of nshmp-haz's curves.
ORIGINS = {"run_java": "bc", "run_java_hard_rock": "hard_rock"}
#: The sites that are not held to the tolerances, and why.
EXEMPT = {
    "NewMadrid": "the USGS's ceiling of 3 g and 6 g acts there",
    "Minneapolis": "New Madrid straddles the limit of 1,000 km",
}
#: The columns of disaggregation.csv for each kind of source.
SHARES = dict(
    zip(source_ids.KINDS, ("background", "charleston", "faults", "clusters"), strict=True)
)
#: The tolerances of the disaggregation.
MEANS = {
    "Mean magnitude": 0.03,
    "Mean distance, %": 3,
    "Mean epsilon": 0.03,
    "Share of each kind, points": 2,
}

#: Finished jobs, by site and site condition.
Datastores = Mapping[tuple[str, str], Path]


def finished_jobs(
    clone: Path, curves: pd.DataFrame, work: Path, run: Callable[[Path, Path], Path] = run_job
) -> Datastores:
    """Run a job for each site and site condition that nshmp-haz's curves have."""
    model, found = model_files.read_model(clone), {}
    if not model.is_published:
        raise SystemExit(f"{clone} is not the USGS's model as published")
    work.mkdir(parents=True, exist_ok=True)
    for origin, ground in ORIGINS.items():
        choices = JobChoices.checked(site=ground)
        for (site, lon, lat), _ in curves[curves["origin"] == origin].groupby(
            ["site", "lon", "lat"]
        ):
            # Not write_job, which refuses La Junta. These curves lack the western model too.
            files, folder = job.job_files(model, lon, lat, choices), work / f"{site}_{ground}"
            kept = folder / "finished.hdf5"
            old = {x.name: x.read_text("utf-8") for x in folder.glob("*") if x.name in files}
            if not kept.exists() or old != files:
                shutil.rmtree(folder, ignore_errors=True)
                write_folder(folder, files)
                run(folder / "job.ini", folder).rename(kept)
            found[site, ground] = kept
    return found


def at_rates(levels: ArrayLike, rates: ArrayLike, wanted: ArrayLike) -> np.ndarray:
    """The motions at annual rates, linearly in the logs, as the USGS interpolates."""
    x, y = np.asarray(levels), np.asarray(rates)
    return np.exp(np.interp(-np.log(wanted), -np.log(y[y > 0]), np.log(x[y > 0]), np.nan, np.nan))


def our_curves(datastore: Path) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """The levels and annual rates of each intensity measure's mean curve."""
    return {
        imt: (curve["level"].to_numpy(), (-np.log1p(-curve["poe"]) / curve["years"]).to_numpy())
        for imt, curve in results.hazard_curves(datastore).groupby("imt")
    }


def against_program(jobs: Datastores, curves: pd.DataFrame) -> pd.DataFrame:
    """Our motion against nshmp-haz's, in percent, at 10% and 2% in 50 years."""
    ours, rows = {key: our_curves(path) for key, path in jobs.items()}, []
    for (origin, site, imt), theirs in curves.groupby(["origin", "site", "imt"]):
        if ground := (ORIGINS | {"usgs_test": "bc"}).get(origin):
            motions = at_rates(*ours[site, ground][imt], RATES)
            percents = 100 * (
                motions / at_rates(theirs["level_g"], theirs["annual_rate"], RATES) - 1
            )
            limit = 2.0 if ground == "bc" and imt in KEY_IMTS else 4.0
            limit = np.inf if site in EXEMPT else limit
            rows += [
                (origin, site, imt, *x, limit) for x in zip((10, 2), motions, percents, strict=True)
            ]
    return pd.DataFrame(rows, columns=["origin", "site", "imt", "chance", "ours", "off", "limit"])


def against_design(jobs: Datastores, curves: pd.DataFrame) -> pd.DataFrame:
    """Our motion against the published design values, which have three decimals, in percent."""
    design = curves[(curves["origin"] == "usgs_design") & (curves["model"] == 2008)]
    ours = {site: our_curves(jobs[site, "bc"]) for site in set(design["site"])}
    motions = [at_rates(*ours[x.site][x.imt], x.annual_rate).item() for x in design.itertuples()]
    return design.assign(
        off=100 * (motions * design["divided_by"] / design["printed_value"] - 1),
        limit=3.5 + 100 * 0.0005 / design["printed_value"],
    )


def against_disaggregation(jobs: Datastores, theirs: pd.DataFrame) -> pd.DataFrame:
    """Our mean earthquake and shares by kind against nshmp-haz's, each at its own motion."""
    rows = []
    for site, cases in theirs.groupby("site"):
        periods, keys = sorted(set(cases["return_period"])), ["imt", "return_period"]
        means = results.controlling_earthquakes(jobs[site, "bc"], periods).set_index(keys)
        sources = results.source_shares(jobs[site, "bc"], periods)
        kinds = sources["source"].str.partition("-")[0].rename("kind")
        shares = sources.groupby([*keys, kinds])["share"].sum()
        for case in cases.itertuples():
            ours = means.loc[case.imt, case.return_period]
            found = [
                ("Mean magnitude", ours["mag"] - case.mean_magnitude),
                ("Mean distance, %", 100 * (ours["distance"] / case.mean_distance_km - 1)),
                ("Mean epsilon", ours["epsilon"] - case.mean_epsilon),
            ]
            for kind, column in SHARES.items():
                share = shares.get((case.imt, case.return_period, kind), 0)
                found.append(("Share of each kind, points", 100 * (share - getattr(case, column))))
            rows += [(site, case.imt, case.return_period, *x, MEANS[x[0]]) for x in found]
    return pd.DataFrame(rows, columns=["site", "imt", "return_period", "quantity", "off", "limit"])


def _span(values: ArrayLike, digits: int = 1) -> str:
    ends = (f"{round(x, digits) + 0:+.{digits}f}" for x in (np.min(values), np.max(values)))
    return " to ".join(dict.fromkeys(ends))


def _city(site: str) -> str:
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", site)


def by_city(program: pd.DataFrame) -> str:
    def rows() -> Iterator[list[str]]:
        for site, part in program[program["origin"] == "run_java"].groupby("site"):
            cells = [part[part["imt"] == imt] for imt in KEY_IMTS]
            yield [
                _city(site),
                *(" / ".join(f"{round(x, 1) + 0:+.1f}" for x in cell["off"]) for cell in cells),
                " / ".join(f"{cell['ours'].iloc[1]:.3f}" for cell in cells),
            ]

    return table(["Site", "PGA", "0.2 s", "1 s", "Ours at 2%, g (PGA / 0.2 s / 1 s)"], rows())


def by_period(program: pd.DataFrame) -> str:
    five = program[program["site"].isin(program["site"][program["origin"] == "run_java_hard_rock"])]
    imts = sorted(set(five["imt"]))
    rows = (
        [name, *(_span(five["off"][(five["origin"] == origin) & (five["imt"] == x)]) for x in imts)]
        for origin, name in zip(ORIGINS, ("760 m/s", "Hard rock"), strict=True)
    )
    return table(["", *(re.sub(r"SA\((.*?)(\.0)?\)", r"\1 s", imt) for imt in imts)], rows)


def summary(program: pd.DataFrame, design: pd.DataFrame) -> str:
    held = program[np.isfinite(program["limit"])]
    origin, is_key = held["origin"], held["imt"].isin(KEY_IMTS)
    parts = [
        ("nshmp-haz: PGA, 0.2 s and 1 s", held[(origin == "run_java") & is_key], "2%"),
        ("nshmp-haz: the other four periods", held[(origin == "run_java") & ~is_key], "4%"),
        ("nshmp-haz: hard rock", held[origin == "run_java_hard_rock"], "4%"),
        ("The curves in nshmp-haz's own tests", held[origin == "usgs_test"], "2%"),
        ("Published design values", design, "3.5%, plus their rounding"),
    ]
    rows = (
        [name, str(part["site"].nunique()), str(len(part)), _span(part["off"]) + "%", limit]
        for name, part, limit in parts
    )
    return table(["Against", "Sites", "Values", "Our motion differs by", "Tolerance"], rows)


def by_quantity(means: pd.DataFrame) -> str:
    rows = (
        [name, _span(means["off"][means["quantity"] == name], 3 if limit < 1 else 1), f"{limit:g}"]
        for name, limit in MEANS.items()
    )
    return table(["", "Ours less nshmp-haz's", "Tolerance"], rows)


def figure(jobs: Datastores, curves: pd.DataFrame) -> Figure:
    drawn, axes = panels(6, size=(4.2, 3.2))
    cities = ("Memphis", "Charleston", "StLouis", "NewYork", "Chicago", "NewMadrid")
    rates = np.geomspace(1e-4, 1e-2, 21)
    for i, site in enumerate(cities):
        ours = our_curves(jobs[site, "bc"])
        for above, below, imt in zip(axes[:3], axes[3:], KEY_IMTS, strict=True):
            theirs = curves.query(f"origin == 'run_java' and site == '{site}' and imt == '{imt}'")
            points = theirs["level_g"], theirs["annual_rate"]
            above.loglog(*ours[imt], color=style(i)["color"], linewidth=1.2)
            above.loglog(*points, **style(i, 0), linestyle="", label=_city(site))
            above.set(xlabel=with_unit(imt), xlim=(0.002, 10), ylim=(2e-5, 0.05))
            percents = 100 * (at_rates(*ours[imt], rates) / at_rates(*points, rates) - 1)
            below.semilogx(1 / rates, percents, **style(i, 5))
    for below in axes[3:]:
        below.axhspan(-2, 2, color="0.92", zorder=0)
        below.vlines(1 / RATES, -3, 8, "0.4", linestyles=":")
        below.set(xlabel="Return period (years)", xlim=(100, 10_000), ylim=(-3, 8))
    axes[0].set_ylabel("Annual rate of exceedance")
    axes[3].set_ylabel("Our motion against nshmp-haz's (%)")
    legend_below(
        drawn, "Above, lines are ours and markers are nshmp-haz's. Below, the band is ±2%."
    )
    return drawn


def main(clone: Path, reference: Path) -> None:
    curves = pd.read_csv(reference / "curves.csv")
    jobs = finished_jobs(clone, curves, WORK)
    program, design = against_program(jobs, curves), against_design(jobs, curves)
    means = against_disaggregation(jobs, pd.read_csv(reference / "disaggregation.csv"))
    tables = {
        "summary": summary(program, design),
        "cities": by_city(program),
        "periods": by_period(program),
        "disaggregation": by_quantity(means),
    }
    page = DOCS / "usgs-2008.md"
    text = re.sub(
        r"(<!-- measured: (\w+) -->).*?(<!-- end -->)",
        lambda found: f"{found[1]}\n\n{tables[found[2]]}\n\n{found[3]}",
        page.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )
    page.write_text(text, encoding="utf-8", newline="\n")
    plots.save(figure(jobs, curves), DOCS / "images" / "usgs_2008_comparison.png")
    print(*tables.values(), sep="\n\n")
    for each in (program, design, means):
        if len(outside := each[~(each["off"].abs() <= each["limit"])]):
            raise SystemExit(f"Outside the tolerance:\n{outside.to_string()}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    main(*map(Path, sys.argv[1:]))
