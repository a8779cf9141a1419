"""Jobs of a few point sources, whose hazard has a closed form. Each is run once for all tests."""

import math
from statistics import NormalDist

import numpy as np
from scipy.optimize import brentq

from oq_ena_gsims import logic_trees as lt
from verification_tables.transcriptions import toro_1997

from .. import jobs

TORO = "ENA_ToroEtAl1997"
WEIGHTS = {1: 0.046, 2: 0.454, 3: 0.454, 4: 0.046}
IMTS = {"PGA": "pga", "SA(0.2)": 0.2, "SA(1.0)": 1.0}
#: Due north of a site at 35 N: latitude, magnitude and annual rate.
NEAR, FAR, SMALL = (35.15, 5.5, 0.01), (35.5, 7.5, 0.002), (35.05, 4.5, 0.02)
SOURCE = """<pointSource id="{}" name="point">
<pointGeometry><gml:Point><gml:pos>-90 {}</gml:pos></gml:Point>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
<magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<incrementalMFD minMag="{}" binWidth="0.1"><occurRates>{}</occurRates></incrementalMFD>
<nodalPlaneDist><nodalPlane probability="1" strike="90" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist>
</pointSource>"""


def toro(order=(1, 2, 3, 4), **options):
    return lt.Tree("mine", [lt.Branch(TORO, WEIGHTS[i], options | {"branch": i}) for i in order])


def one(name=TORO, **options):
    return lt.Tree("one", [lt.Branch(name, 1, options)])


def levels(low=0.005, high=5, count=40, imts=IMTS):
    return "{" + ", ".join(f'"{imt}": logscale({low}, {high}, {count})' for imt in imts) + "}"


def write(folder, regions, **settings):
    """`regions` has a tree, and sources as tuples or XML, for each name."""
    folder.mkdir(parents=True, exist_ok=True)
    groups = {
        name: "".join(
            each if isinstance(each, str) else SOURCE.format(f"r{r}s{i}", *each)
            for i, each in enumerate(sources)
        )
        for r, (name, (_, sources)) in enumerate(regions.items())
    }
    usual = {
        "sites": "-90 35",
        "investigation_time": 50,
        "truncation_level": 3,
        "individual_rlzs": None,
        "poes": "0.1 0.02",
        "intensity_measure_types_and_levels": levels(),
    }
    trees = [tree.for_region(name) for name, (tree, _) in regions.items()]
    return jobs.write_job(folder, groups, trees, **usual | settings)


def run(folder, regions, **settings):
    return jobs.run_quickly(write(folder, regions, **settings), folder)


def distribution(imt, source, site=35.0, **options):
    """The median and sigma, by the transcription of Toro et al. 1997."""
    row = {"rup_mag": source[1], "dist_rjb": math.radians(abs(source[0] - site)) * 6371}
    y = toro_1997.evaluate(TORO, options, row, IMTS[imt])
    return y["MEAN"], y["TOTAL_STDDEV"]


def rate(level, imt, sources, epsilon=0.0, site=35.0, truncation=3, **options):
    """A year, with the median moved by eq. 6."""
    total, normal = 0.0, NormalDist()
    for lat, mag, annual in sources:
        median, sigma = distribution(imt, (lat, mag), site, **options)
        median *= math.exp(epsilon * (0.36 + 0.07 * (mag - 6)))
        beyond = normal.cdf(-math.log(level / median) / sigma) - normal.cdf(-truncation)
        total += annual * min(max(beyond / (1 - 2 * normal.cdf(-truncation)), 0), 1)
    return total


def motion(return_period, annual_rate):
    """Where a function of the level has a return period."""
    return math.exp(brentq(lambda x: annual_rate(math.exp(x)) - 1 / return_period, -9, 4))


def poes(table):
    """Rows of curves as (sites, statistics, measures, levels)."""
    shape = [table[name].nunique() for name in ("site", "statistic", "imt")]
    return np.reshape(table["poe"].to_numpy(), (*shape, -1))
