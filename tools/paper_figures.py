"""Redraw the papers' figures from the package, for the docs: `python -m tools.paper_figures`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from openquake.hazardlib.gsim.base import GMPE

import oq_ena_gsims as ours
from oq_ena_gsims import plots
from oq_ena_gsims.engine.imts import with_unit
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.plots.figure import legend_below, panels, style

from .paper_results import AB97_MAGNITUDES, DEPTH, QUADRATIC, TABLES, medians, sa

IMAGES = Path(__file__).parents[1] / "docs" / "images"
STYLES = ("-", "--", ":")


def attenuation(
    title: str,
    models: dict[str, GMPE],
    imts: list[str],
    magnitudes: tuple[float, ...],
    distance: str,
    nearest: float,
) -> Figure:
    r = np.geomspace(nearest, 500, 200)
    rhypo = np.hypot(r, DEPTH) if distance == "Horizontal" else r
    figure, axes = panels(len(imts))
    for (name, gsim), dashes in zip(models.items(), STYLES, strict=False):
        values = medians(gsim, imts, magnitudes, rjb=r, rrup=r, rhypo=rhypo)
        for each, imt, curves in zip(axes, imts, values, strict=True):
            for i, (mag, curve) in enumerate(zip(magnitudes, curves, strict=True)):
                each.loglog(r, curve, linestyle=dashes, **style(i, 5), label=f"{name}, {mag:g}")
            each.set(xlabel=f"{distance} distance (km)", ylabel=with_unit(imt))
    figure.suptitle(title)
    legend_below(figure)
    return figure


def toro(region: str, number: int) -> Figure:
    models = {m: ours.ENA_ToroEtAl1997(region=region, magnitude=m) for m in ("Mw", "mLg")}
    title = f"Toro et al. 1997, Figure {number}: {region.title()}"
    return attenuation(title, models, [*sa(1), "PGA"], (5, 6, 7), "Horizontal", 1)


def ab97_figure_7() -> Figure:
    frequencies = np.geomspace(0.5, 10, 40)
    models = {
        "Atkinson and Boore 1995, method 1": ours.ENA_AtkinsonBoore1995(site="soil_255"),
        "Boore et al. 1997": ours.WNA_BooreEtAl1997(faulting="unspecified"),
        "Abrahamson and Silva 1997": ours.WNA_AbrahamsonSilva1997(
            faulting="other", hanging_wall="off"
        ),
    }
    r = np.hypot(10, DEPTH)
    figure, axes = panels(2)
    for each, mag in zip(axes, (5, 7), strict=True):
        for i, (name, gsim) in enumerate(models.items()):
            # The small rupture lies at the focal depth, and the large one reaches the surface.
            inputs = {"rjb": 10, "rhypo": r, "rrup": r if mag == 5 else 10, "vs30": 255}
            y = ground_motions(gsim, sa(*frequencies), mag=mag, **inputs)
            each.loglog(frequencies, y.median, **style(i), label=name)
        each.set(xlabel="Frequency (Hz)", ylabel="SA (g)", title=f"M {mag}")
    figure.suptitle("Atkinson and Boore 1997, Figure 7: soil of 255 m/s at 10 km")
    legend_below(figure)
    return figure


def ab06_figure_11() -> Figure:
    frequencies, magnitudes = np.geomspace(0.2, 40, 100), (4, 5, 6, 7, 8)
    doubled, plain = (
        medians(
            ours.ENA_AtkinsonBoore2006(site="hard_rock", stress_bars=bars),
            sa(*frequencies),
            magnitudes,
            rrup=np.array([20]),
        )
        for bars in (280, 140)
    )
    figure, [axes] = panels(1)
    for i, (mag, y) in enumerate(
        zip(magnitudes, np.log10(doubled / plain)[:, :, 0].T, strict=True)
    ):
        axes.semilogx(frequencies, y, **style(i), label=f"M {mag}")
    axes.set(xlabel="Frequency (Hz)", ylabel="log10 of SA at 280 bars over SA at 140")
    figure.suptitle("Atkinson and Boore 2006, Figure 11, from eq. 6")
    legend_below(figure)
    return figure


def figures() -> dict[str, Figure]:
    ab97 = sa(1, 10), AB97_MAGNITUDES
    ab06 = {"2006": ours.ENA_AtkinsonBoore2006(site="hard_rock"), "1995": TABLES}
    return {
        "toro_figure_3": toro("midcontinent", 3),
        "toro_figure_4": toro("gulf", 4),
        "ab97_figure_2": attenuation(
            "Atkinson and Boore 1997, Figure 2",
            {"Tables": TABLES, "Quadratic": QUADRATIC},
            *ab97,
            "Hypocentral",
            10,
        ),
        "ab97_figure_3": attenuation(
            "Atkinson and Boore 1997, Figure 3",
            {"1995": TABLES, "Toro": ours.ENA_ToroEtAl1997()},
            *ab97,
            "Horizontal",
            1,
        ),
        "ab97_figure_7": ab97_figure_7(),
        "ab06_figure_6": attenuation(
            "Atkinson and Boore 2006, Figure 6",
            ab06,
            [*sa(0.5, 1, 5), "PGA"],
            (5.5, 7.5),
            "Fault or hypocentral",
            1,
        ),
        "ab06_figure_11": ab06_figure_11(),
    }


if __name__ == "__main__":
    for name, figure in figures().items():
        plots.save(figure, IMAGES / f"{name}.png")
