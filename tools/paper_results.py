"""The papers' own findings, recomputed from the package. `paper_figures` draws them."""

import numpy as np
from openquake.hazardlib.gsim.base import GMPE
from scipy.optimize import brentq
from scipy.special import ndtr

import oq_ena_gsims as ours
from oq_ena_gsims.motions import ground_motions

#: Atkinson and Boore 1997 turn horizontal into hypocentral distance with this depth, in km.
DEPTH = 10.0
#: The magnitudes of their Figures 2 and 3.
AB97_MAGNITUDES = (4.5, 6.0, 7.25)
TABLES, QUADRATIC = ours.ENA_AtkinsonBoore1995(), ours.ENA_AtkinsonBoore1995Quadratic()


def sa(*frequencies: float) -> list[str]:
    return [f"SA({1 / f})" for f in frequencies]


def medians(
    gsim: GMPE, imts: list[str], magnitudes: tuple[float, ...], **distance: np.ndarray
) -> np.ndarray:
    """By measure, magnitude and distance."""
    return ground_motions(gsim, imts, mag=np.array(magnitudes)[:, None], **distance).median


def toro_over_ab95(imts: list[str], magnitudes: tuple[float, ...], rjb: np.ndarray) -> np.ndarray:
    toro = medians(ours.ENA_ToroEtAl1997(), imts, magnitudes, rjb=rjb)
    return toro / medians(TABLES, imts, magnitudes, rhypo=np.hypot(rjb, DEPTH))


def ab95_over_ab06(
    imts: list[str], magnitudes: tuple[float, ...], r: np.ndarray, depth: float
) -> np.ndarray:
    """At fault distances `r`, with the 1995 relation's hypocentre `depth` km off to the side."""
    ab06 = medians(ours.ENA_AtkinsonBoore2006(site="hard_rock"), imts, magnitudes, rrup=r)
    return medians(TABLES, imts, magnitudes, rhypo=np.hypot(r, depth)) / ab06


def exceedance(gsim: GMPE, imt: str, level: float) -> float:
    """The chance that one earthquake of our source model exceeds a level at its centre.

    The paper gives no model. Ours is uniform out to 300 km, at 10 km depth, with b = 0.9 from
    Mw 5 to 7.25, and untruncated scatter.
    """
    magnitudes = np.arange(5.025, 7.25, 0.05)[:, None]
    distances = np.arange(0.5, 300)
    weights = 10 ** (-0.9 * magnitudes) * distances
    y = ground_motions(gsim, [imt], mag=magnitudes, rhypo=np.hypot(distances, DEPTH))
    return float((ndtr(np.log(y.median[0] / level) / y.sigma[0]) * weights).sum() / weights.sum())


def quadratic_over_tables(imt: str, pga: float) -> float:
    """The ratio of the two forms' motions, at the probability where the tables give `pga` in g.

    The source's activity only sets which probability that is, so it cancels.
    """
    chance = exceedance(TABLES, "PGA", pga)
    quadratic, tables = (
        brentq(lambda x, gsim=gsim: np.log(exceedance(gsim, imt, np.exp(x)) / chance), -9, 3)
        for gsim in (QUADRATIC, TABLES)
    )
    return float(np.exp(quadratic - tables))
