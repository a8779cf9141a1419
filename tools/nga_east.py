"""Compare the eastern relations with the engine's NGA-East: `python -m tools.nga_east`.

That draws the figure. `tools.write_docs` puts the tables in the docs.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from openquake.hazardlib.gsim.nga_east import get_site_amplification
from openquake.hazardlib.imt import from_string

from oq_ena_gsims import plots
from oq_ena_gsims.core.inputs import Array
from oq_ena_gsims.core.relation import is_extended
from oq_ena_gsims.engine.gsim_spec import GMPE, load
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.plots.figure import legend_below, panels, style

RELATIONS = {
    "Toro et al. 1997": "ENA_ToroEtAl1997",
    "Atkinson and Boore 1995": "ENA_AtkinsonBoore1995",
    "Atkinson and Boore 2006": "ENA_AtkinsonBoore2006",
    "Frankel et al. 1996": "ENA_FrankelEtAl1996",
    "Campbell 2003": "ENA_Campbell2003",
    "Somerville et al. 2001": "ENA_SomervilleEtAl2001",
    "Silva et al. 2002": "ENA_SilvaEtAl2002",
    "Tavakoli and Pezeshk 2005": "ENA_TavakoliPezeshk2005",
}
#: Of the point source in km, and of NGA-East's reference rock in m/s.
DEPTH, HARD_ROCK = 10.0, 3000.0
DRAWN = ("PGA", "SA(1.0)")
#: Magnitude and Joyner-Boore distance in km.
SCENARIOS = ((6.0, 20.0), (7.0, 200.0))

AMPLIFIED = ("PGA", "SA(0.2)", "SA(1.0)", "SA(5.0)")
VELOCITIES = np.array([200.0, 360.0, 760.0, 2000.0])
#: Weak and strong shaking: a magnitude, and a distance in km that each relation takes as its own.
SHAKING = ((5.5, 100.0), (7.0, 12.0))


@cache
def nga_east(number: int) -> GMPE:
    """One of the 17 models, without the USGS's averaging over the site term's uncertainty."""
    options = {"gmpe_table": f"nga_east_usgs_{number}.hdf5", "epistemic_site": False}
    return load("NGAEastUSGSGMPE", options)


def ours(name: str, site: str = "hard_rock") -> GMPE:
    return load(name, {"site": site, "spectrum": "extended"})


def on_hard_rock(gsim: GMPE, imts: Sequence[str], M: float, r_jb: ArrayLike) -> Array:
    r = np.hypot(r_jb, DEPTH)
    return ground_motions(gsim, imts, mag=M, rjb=r_jb, rrup=r, rhypo=r, vs30=HARD_ROCK).median


def every_nga_east(imts: Sequence[str], M: float, r_jb: ArrayLike) -> Array:
    return np.array([on_hard_rock(nga_east(number), imts, M, r_jb) for number in range(1, 18)])


def geometric_mean(values: ArrayLike) -> Array:
    return np.exp(np.log(values).mean(axis=0))


def median_ratios() -> dict[str, Array]:
    """Each relation over the geometric mean of NGA-East, by scenario and intensity measure."""
    centre = np.concatenate([geometric_mean(every_nga_east(DRAWN, *each)) for each in SCENARIOS])
    return {
        label: np.concatenate([on_hard_rock(ours(name), DRAWN, *each) for each in SCENARIOS])
        / centre
        for label, name in RELATIONS.items()
    }


def standard_amplification(imts: Sequence[str], rock_pga: float, vs30: Array) -> Array:
    """NGA-East's factor from hard rock, by intensity measure and Vs30."""
    pga = np.full(len(vs30), rock_pga)
    return np.exp([get_site_amplification(nga_east(1), from_string(x), pga, vs30) for x in imts])


def amplification_ratios(M: float, r: float) -> tuple[float, Array]:
    """PGA on hard rock in g, and our amplification over NGA-East's by intensity measure and Vs30.

    Both are geometric means over the relations. Each relation's own PGA drives both site terms.
    """
    inputs = {"mag": M, "rjb": r, "rrup": r, "rhypo": r}
    peaks, ratios = [], []
    for name in RELATIONS.values():
        rule = "vs30_smooth" if name == "ENA_AtkinsonBoore2006" else "vs30"
        rock = ground_motions(ours(name), AMPLIFIED, **inputs).median
        soil = ground_motions(ours(name, rule), AMPLIFIED, vs30=VELOCITIES, **inputs).median
        peaks.append(rock[AMPLIFIED.index("PGA")])
        standard = standard_amplification(AMPLIFIED, peaks[-1], VELOCITIES)
        ratios.append(soil / rock[:, None] / standard)
    return float(geometric_mean(peaks)), geometric_mean(ratios)


def figure() -> Figure:
    drawn, (*by_distance, spectra) = panels(3)
    M, r_jb, distances = 7.0, 20.0, np.geomspace(5, 500, 41)
    periods = np.array(
        [0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10]
    )
    imts = [f"SA({T})" for T in periods]
    bands = [*every_nga_east(DRAWN, M, distances).swapaxes(0, 1), every_nga_east(imts, M, r_jb)]
    for axes, x, band in zip(drawn.axes, (distances, distances, periods), bands, strict=True):
        axes.fill_between(x, band.min(0), band.max(0), color="0.86", label="NGA-East: all 17")
        axes.loglog(
            x, geometric_mean(band), "--", color="0.4", lw=2.5, label="Their geometric mean"
        )
    for i, (label, name) in enumerate(RELATIONS.items()):
        gsim = ours(name)
        for axes, y in zip(by_distance, on_hard_rock(gsim, DRAWN, M, distances), strict=True):
            axes.loglog(distances, y, **style(i), label=label)
        y = on_hard_rock(gsim, imts, M, r_jb)
        published = np.array([not is_extended(gsim, imt) for imt in imts])
        spectra.loglog(periods[published], y[published], **style(i, 5))
        spectra.loglog(periods, y, ":", color=style(i)["color"])
    for axes, imt in zip(by_distance, DRAWN, strict=True):
        axes.set(xlabel="Joyner-Boore distance (km)", ylabel=f"Median {imt} (g)", title=f"M {M:g}")
    title = f"M {M:g} at {r_jb:g} km, dotted where extended"
    spectra.set(xlabel="Period (s)", ylabel="Median SA (g)", title=title)
    legend_below(drawn)
    return drawn


if __name__ == "__main__":
    plots.save(figure(), Path(__file__).parents[1] / "docs/images/nga_east.png")
