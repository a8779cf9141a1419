"""Measure the extended spectrum's error, and draw it: `python -m tools.extension_errors`.

Each trial hides what a relation gives outside PGA and 0.1 to 2 s, and predicts it by our method.
"""

import itertools
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from openquake.hazardlib.imt import from_string

from oq_ena_gsims import plots
from oq_ena_gsims.core import spectrum
from oq_ena_gsims.core.coefficients import Coefficients
from oq_ena_gsims.engine import gsim_spec
from oq_ena_gsims.engine.imts import period
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.plots.figure import legend_below, panels, style

KEPT = Coefficients({from_string(imt): {"none": 0.0} for imt in ("PGA", "SA(0.1)", "SA(2.0)")})
MAGNITUDES, DISTANCES = np.linspace(5, 8, 7), np.geomspace(10, 300, 12)
SHORT = ("SA(0.04)", "SA(0.05)")
OURS = {
    "ENA_AtkinsonBoore2006": ("SA(0.025)", *SHORT, "SA(3.0)", "SA(4.0)", "SA(5.0)", "PGV"),
    "ENA_Campbell2003": ("SA(0.02)", *SHORT, "SA(3.0)", "SA(4.0)"),
    "ENA_SomervilleEtAl2001": (*SHORT, "SA(3.0)", "SA(4.0)"),
}
#: Later eastern models in the engine that reach 10 s.
LATER = (
    "PezeshkEtAl2011",
    "ShahjoueiPezeshk2016",
    "Boore2015NGAEastA04",
    "Boore2015NGAEastBCA10D",
    "DarraghEtAl2015NGAEast1CCSP",
    "DarraghEtAl2015NGAEast2CCSP",
    "YenierAtkinson2015NGAEast",
    "HassaniAtkinson2015NGAEast",
    "Frankel2015NGAEast",
    "Graizer2015NGAEast",
    "PezeschkEtAl2015NGAEastM1SS",
    "SilvaEtAl2002SingleCornerSaturation",
    "SilvaEtAl2002DoubleCornerSaturation",
)
LONG = ("SA(3.0)", "SA(5.0)", "SA(7.5)", "SA(10.0)")


def errors(
    name: str,
    imts: Sequence[str],
    magnitudes: ArrayLike = MAGNITUDES,
    distances: ArrayLike = DISTANCES,
) -> pd.DataFrame:
    """The mean and standard deviation of ln(predicted / the relation's own), on hard rock."""
    with warnings.catch_warnings(action="ignore"):  # some of the engine's say they are unverified
        gsim = gsim_spec.load(name)
    M, r = (np.ravel(each).astype(float) for each in np.meshgrid(magnitudes, distances))
    extension = spectrum.Extension(KEPT, list(map(from_string, imts)), {"hard_rock": 1})
    anchors = [imt.string for imt in extension.C.imts]
    given: dict[str, ArrayLike] = {"mag": M, "rrup": r, "rjb": r, "vs30": 3000}
    own = np.log(ground_motions(gsim, [*anchors, *imts], **given).median)
    r_hypo = r if "rrup" in gsim.REQUIRES_DISTANCES else np.hypot(r, spectrum.DONOR_DEPTH)
    error = extension.add_shape(extension.level(own[: len(anchors)]), M, r_hypo)
    error -= own[len(anchors) :]
    return pd.DataFrame({"model": name, "imt": imts, "mean": error.mean(1), "sd": error.std(1)})


def trials() -> pd.DataFrame:
    every = OURS | dict.fromkeys(LATER, LONG)
    return pd.concat(itertools.starmap(errors, every.items()), ignore_index=True)


def figure(results: pd.DataFrame) -> Figure:
    drawn, (spectra, means, deviations) = panels(3)
    periods = np.unique([*np.geomspace(0.01, 10, 61).round(4), 0.1, 2])
    gsim = gsim_spec.load("ENA_ToroEtAl1997", {"site": "vs30", "spectrum": "extended"})
    for i, vs30 in enumerate((2000, 760, 300)):
        y = ground_motions(gsim, [f"{T}s" for T in periods], mag=6.5, rjb=20, vs30=vs30).median
        kept = (periods >= 0.1) & (periods <= 2)
        spectra.loglog(periods[kept], y[kept], **style(i + 4, 4), label=f"Toro, {vs30:,} m/s")
        spectra.loglog(periods, y, ":", color=style(i + 4)["color"])
    spectra.set(ylabel="Median SA (g)", title="M 6.5 at 20 km, dotted where extended")
    results = results[results["imt"] != "PGV"].assign(T=lambda each: each["imt"].map(period))
    for axes, column in ((means, "mean"), (deviations, "sd")):
        for i, (name, part) in enumerate(results.groupby("model", sort=False)):
            grey = {"color": "0.65", "lw": 0.8, "zorder": 1, "label": "Later eastern models"}
            look = style(i, 0) | {"label": name} if name in OURS else grey
            for side in (part[part["T"] < 0.1], part[part["T"] > 2]):
                axes.semilogx(side["T"], side[column], **look)
    means.set(ylabel="ln(predicted / hidden value)", title="Mean error")
    deviations.set(ylabel="Natural logs", title="Its standard deviation", ylim=(0, None))
    for axes in drawn.axes:
        axes.set_xlabel("Period (s)")
    legend_below(drawn)
    return drawn


if __name__ == "__main__":
    found = trials()
    print(found.to_string(index=False, float_format="{:.2f}".format))
    plots.save(figure(found), Path(__file__).parents[1] / "docs/images/extension_errors.png")
