"""Whole hazard curves, through the engine, against those of the USGS's nshmp-haz."""

import re

import numpy as np
import pandas as pd
from openquake.commonlib import datastore

from oq_ena_gsims.logic_trees import Branch, Tree

from ..jobs import run_quickly, write_job
from ..support import ROOT

#: As the USGS runs them, by the reference file's relation and vs30.
NEW_MADRID = {
    ("Campbell 2003", 2000): ("ENA_Campbell2003", {"cap": True}),
    ("Campbell 2003", 760): ("ENA_Campbell2003", {"cap": True, "site": "bc"}),
    ("Somerville 2001", 2000): ("ENA_SomervilleEtAl2001", {"cap": True}),
    ("Somerville 2001", 760): ("ENA_SomervilleEtAl2001", {"cap": True, "site": "bc"}),
    ("Frankel 1996", 760): ("ENA_FrankelEtAl1996USGS2002", {}),
    ("Toro 1997", 760): (
        "ENA_ToroEtAl1997",
        {"cap": True, "site": "bc", "sigma": "usgs2002", "near_source": True},
    ),
}
PEER_FAULT = """<simpleFaultSource id="fault" name="PEER Set 1, Case 8a"><simpleFaultGeometry>
<gml:LineString><gml:posList>-122 38 -122 38.2248</gml:posList></gml:LineString><dip>90</dip>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth></simpleFaultGeometry>
<magScaleRel>PeerMSR</magScaleRel><ruptAspectRatio>2</ruptAspectRatio>
<incrementalMFD minMag="6.0" binWidth="0.1"><occurRates>0.016042517</occurRates></incrementalMFD>
<rake>0</rake></simpleFaultSource>"""


def annual_curves(folder, source, branches, table, imts, **settings):
    """The levels in a reference table, and a function giving our curve for one of its rows."""
    levels = [column for column in table if column[0].isdigit()]
    job = write_job(
        folder,
        {"Crust": source},
        [Tree("reference", branches, tectonic_region="Crust")],
        sites=", ".join(f"{x} {y}" for x, y in table[["lon", "lat"]].drop_duplicates().values),
        intensity_measure_types_and_levels={imt: list(map(float, levels)) for imt in imts},
        **settings,
    )
    with datastore.read(str(run_quickly(job, folder))) as store:
        curves, sites = store["hcurves-rlzs"][:].astype(float), store["sitecol"]
        lons, lats, order = sites.lons, sites.lats, list(store["oqparam"].imtls)

    def curve(row, branch, imt):
        site = np.hypot(lons - row.lon, lats - row.lat).argmin()
        return curves[site, branch, order.index(imt)]

    return levels, curve


def largest_difference(computed, expected, above):
    expected = expected.to_numpy()
    assert (expected > above).sum() > 100
    percent = 100 * abs(np.array(computed)[expected > above] / expected[expected > above] - 1).max()
    print(f"The largest difference is {percent:.2f}%")
    return percent


def test_new_madrid(reference, tmp_path):
    table = pd.read_csv(reference / "usgs" / "new-madrid-rates.csv")
    example = (ROOT / "job_examples" / "new_madrid_toro" / "source_model.xml").read_text()
    [fault] = re.findall("<characteristicFaultSource.*</characteristicFaultSource>", example, re.S)
    branches = [Branch(name, 1 / 6, options) for name, options in NEW_MADRID.values()]
    levels, curve = annual_curves(tmp_path, fault, branches, table, table.imt.unique())
    rates = [
        -np.log1p(-curve(row, list(NEW_MADRID).index((row.relation, row.vs30)), row.imt))
        for row in table.itertuples()
    ]
    assert largest_difference(rates, table[levels], above=1e-4) < 4


def test_peer_set_1_case_8a(reference, tmp_path):
    table = pd.read_csv(reference / "usgs" / "peer-set1-case8a.csv")
    branches = [Branch("WNA_SadighEtAl1997", 1.0, {"site": "rock"})]
    levels, curve = annual_curves(
        tmp_path, PEER_FAULT, branches, table, ["PGA"], rupture_mesh_spacing=0.2
    )
    poes = [curve(row, 0, "PGA") for row in table.itertuples()]
    assert largest_difference(poes, table[levels], above=1e-5) < 4
