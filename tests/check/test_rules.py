"""The rules alone, without a trial run."""

import shutil
import sys
from pathlib import Path

import pytest

from oq_ena_gsims.check import check_job

from ..support import RELEASE
from .inputs import (
    EVENT_BASED,
    FAULT,
    RISK,
    SCENARIO,
    amplified,
    area,
    modified,
    point,
    risk_files,
    site_model,
    tree,
)

TORO = [f"ENA_ToroEtAl1997GulfMwBranch{i}" for i in (1, 2, 3, 4)]
FOUR = dict(zip(TORO, (0.046, 0.454, 0.454, 0.046), strict=True))
HALVED = {name: weight / 2 for name, weight in FOUR.items()}
CAMPBELL, AB06 = "ENA_Campbell2003", "ENA_AtkinsonBoore2006"
PAIR, ON_BC = [CAMPBELL, "ENA_ToroEtAl1997"], f'{CAMPBELL} site = "bc"'
SCALED = "set_scale_median_scalar.scaling_factor = 2"
NRCAN, CY14, BA08 = 'nrcan15_site_term.kind = "base"', "cy14_site_term = {}", "ba08_site_term = {}"
CEUS = "ceus2020_site_term = {wimp = 0.8, ref_vs30 = 3000}"
SPLIT = modified(CAMPBELL, "add_between_within_stds.with_betw_ratio = 2")
CORRELATED = SCENARIO | {
    "ground_motion_correlation_model": "JB2009",
    "ground_motion_correlation_params": {"vs30_clustering": False},
}
BASIN = {"reference_vs30_value": 760, "reference_depth_to_2pt5km_per_sec": 2}
COLLAPSED = {"collapse_gsim_logic_tree": "s0"}
LEVELS = "intensity_measure_types_and_levels"
OLD, NEW = RELEASE == (3, 23), RELEASE == (3, 26)
NGA = ["ChiouYoungs2014"]


def on(vs30, **others):
    return {"reference_vs30_value": vs30} | others


def wrapped(wrapper, name, *options):
    return "\n".join([f"[{wrapper}]", f'gmpe_name = "{name}"', *options])


def rules(path, **keywords):
    return check_job(path, rehearse=False, **keywords)


@pytest.mark.parametrize(
    ("models", "settings"),
    [
        (FOUR, {}),
        (HALVED | {"Campbell2003": 0.5}, {}),
        (["ENA_AtkinsonBoore1995"], {}),
        (['[ENA_FrankelEtAl1996]\ndistance = "rrup"'], on(760, source=FAULT)),
        (["WNA_SadighEtAl1997"], {"imts": ["SA(5.0)"], "maximum_distance": 100}),
        (["WNA_SadighEtAl1997"], on(760, maximum_distance=100)),
        (["YoungsEtAl1997SSlab"], {"imts": ["SA(1.0)"]}),
        ([SPLIT], CORRELATED),
        (['[WNA_AbrahamsonSilva1997]\nhanging_wall = "off"'], {"minimum_distance": 5}),
        ([wrapped("NRCan15SiteTerm", CAMPBELL, 'site = "bc"')], on(400)),
        ([modified(ON_BC, SCALED, NRCAN)], on(400)),
        ([modified(AB06, NRCAN)], on(1999)),
        ([modified(CAMPBELL, CEUS)], on(400)),
        ([modified(f"{AB06} stress_bars = 280", "cb14_basin_term = {}")], BASIN),
        (["ENA_Campbell2003USGS2002"], amplified(760)),
        ([AB06], amplified(760)),
        (PAIR, COLLAPSED),
        ([modified(AB06, "conditional_gmpe.IA.gmpe.MacedoEtAl2019SInter = {}")], {"imts": ["IA"]}),
        ([AB06], {"source": area(3), "maximum_distance": 20}),  # the site is deep inside it
        ([AB06], {"source": point(lon=179.95), "sites": "-179.95 35"}),
        (
            {"ToroEtAl2002": {"": 0.5, "SA(3.0)": 0}, AB06: {"": 0.5, "SA(3.0)": 1}},
            {"imts": ["SA(3.0)"]},
        ),
    ],
)
def test_a_sound_job_has_no_finding(job, models, settings):
    if (OLD and CEUS in str(models)) or (RELEASE < (3, 25) and "conditional" in str(models)):
        pytest.skip("this engine's ModifiableGMPE lacks that")
    assert rules(job(models, **settings)).problem.tolist() == []


#: By code: the models, the settings, and any words that are the point of the finding.
ERRORS = {
    "bad-branch": [
        (["ENA_Cambell2003"], {}, "Did you mean ENA_Campbell2003"),
        (['[ENA_Campbell2003]\nsitte = "bc"'], {}, "did you mean site"),
        (["[ENA_Campbell2003]\nsite = bc"], {}),
        ([modified("ENA_Cambell2003", SCALED)], {}, "Did you mean ENA_Campbell2003"),
        (['[GMPETable]\ngmpe_table = "sub\\t.hdf5"'], {}, "Write / for each backslash"),
    ],
    "missing-vs30": [
        ([AB06], on(None)),
        ([AB06], site_model("lon,lat,vs30\n-90.2,35,760\n-90.3,35,0\n"), "-90.3 35"),
    ],
    "imt-refused": [
        ([CAMPBELL], {"imts": ["PGV"]}, 'PGV.*spectrum = "extended"'),
        ([modified(CAMPBELL, SCALED)], {"imts": ["SA(5.0)"]}),
        (["[AvgGMPE]\nb.Campbell2003.weight = 1"], {"imts": ["SA(5.0)"]}),
        (["ENA_ToroEtAl1997"], SCENARIO | {"imts": ["SA(3.0)"]}),
        (["WNA_SadighEtAl1997"], on(300, imts=["SA(5.0)"]), "soil sites"),
        (
            {CAMPBELL: {"": 0.5, "PGV": 0}, AB06: {"": 0.5, "PGV": 1}},
            {"imts": ["PGV"]},
            "weight of 0",
        ),
        ([CAMPBELL], RISK | {"files": risk_files(imt="PGV")}, "risk model"),
    ],
    "mixed-magnitude-scales": [([CAMPBELL, "ToroEtAl1997MblgNSHMP2008"], {})],
    "mixed-components": [([CAMPBELL, "ENA_SomervilleEtAl2001Vertical"], {})],
    "toro-branch-missing": [(TORO[1:3], {}, "branch 1, 4")],
    "toro-weights": [
        (["[AvgGMPE]\n" + "\n".join(f"b{n}.{n}.weight = 0.25" for n in TORO)], {}),
        (HALVED | {'[ENA_ToroEtAl1997]\nregion = "gulf"\nbranch = 4': 0.5}, {}, "0.523"),
    ],
    "weights-sum": [
        ({CAMPBELL: 0.9}, {}, "0.9"),
        ({CAMPBELL: {"": 0.5, "PGA": 0.2}, AB06: {"": 0.5, "PGA": 0.5}}, {}, "PGA .* 0.7"),
    ],
    "collapsed-set": [
        (PAIR, COLLAPSED | EVENT_BASED),
        (PAIR, COLLAPSED | SCENARIO),
        ({CAMPBELL: {"": 0.5, "PGA": 0.2}, AB06: {"": 0.5, "PGA": 0.8}}, COLLAPSED),
    ],
    "minimum-distance": [
        (["WNA_AbrahamsonSilva1997"], {"minimum_distance": 5}, "rx and ry0"),
        (["WNA_CampbellBozorgnia2003"], {"minimum_distance": 5}, "rjb and rx"),
    ],
    "known-error": [
        (["ToroEtAl2002"], {"imts": ["SA(3.0)"]}, "scales the logarithm"),
        (["YoungsEtAl1997SSlab"], on(400, imts=["SA(1.0)"]), "c3"),
        (["AtkinsonBoore2006Mwbar140NSHMP2008"], {"imts": ["PGV"]}, "caps PGV"),
        (["[AtkinsonBoore2006]\nscale_fac = 1"], {}, "stress_bars = 280"),
        (["CampbellBozorgnia2003NSHMP2007"], {"source": point(dip=45)}, "unbounded"),
    ],
    "options-dropped": [
        ([wrapped("M9BasinTerm", AB06, "stress_bars = 280")], BASIN),
        ([wrapped("CB14BasinTerm", "BooreEtAl2014", "sof = false")], BASIN),
        ([wrapped("CB14BasinTerm", AB06, "stres_bars = 280")], BASIN, "did you mean stress_bars"),
    ],
    "site-term-rock": [
        ([modified(CAMPBELL, SCALED, NRCAN)], on(400), '760 m/s.* 2800 m/s.*site = "bc"'),
        ([modified("ToroEtAl2002", NRCAN)], on(400), "760 m/s.* 1829 m/s"),
        ([wrapped("NRCan15SiteTerm", CAMPBELL)], on(400), 'site = "bc"'),
        ([wrapped("CY14SiteTerm", CAMPBELL, 'site = "bc"')], on(400), 'site = "vs30"'),
        ([wrapped("Eurocode8AmplificationDefault", CAMPBELL)], on(400), "800 m/s.* 2800 m/s"),
    ],
    "site-term-twice": [
        ([modified(ON_BC, CY14)], on(400), "1130 m/s.* 760 m/s"),
        ([modified(ON_BC, CEUS)], on(400), "3000 m/s.* 760 m/s"),
        ([modified(ON_BC, NRCAN, CY14)], on(400), "adds both"),
    ],
    "amplification-rock": [
        ([CAMPBELL], amplified(760), "760 m/s.* 2800 m/s"),
        (["ENA_Campbell2003USGS2002"], amplified(2000) | {"vs30_tolerance": -1}, "760 m/s"),
        ([AB06], amplified(760, 300) | {"vs30_tolerance": -1}, "vs30 of 300"),
    ],
    "no-source-in-range": [
        ([CAMPBELL], {"sites": "90.2 35"}, "longitude's sign"),
        ([CAMPBELL], {"sites": "-90.2 -35"}, "latitude's sign"),
        ([CAMPBELL], SCENARIO | {"sites": "48.3 -71.2"}, "swapped"),
        ([CAMPBELL], {"sites": "-90 40"}, "556 km"),  # 5 degrees of 111.2 km
    ],
}
WARNINGS = {
    "magnitude-range": [(["ENA_SomervilleEtAl2001"], {}, "5.05 to 6.95.* 6 to 7.5")],
    "distance-range": [(["ENA_ToroEtAl1997"], {"maximum_distance": 700}, "700 km.* 500 km")],
    "vs30-range": [(['[ENA_Campbell2003]\nsite = "vs30"'], on(90), "90 m/s")],
    "vs30-ignored": [
        ([CAMPBELL], on(760), '2800 m/s.*site = "bc" or site = "vs30"'),
        (["Campbell2003"], on(350), 'Use ENA_Campbell2003 with site = "vs30"'),
        (["PezeshkEtAl2011"], on(760), "2000 m/s"),
    ],
    "site-class-at-760": [
        (["WNA_CampbellBozorgnia2003"], on(760), "soft rock"),
        (["CSZ_AtkinsonBoore2003SSlab"], on(760), "class C"),
    ],
    "vs30-near-step": [
        ([AB06], on(1990), "2000 m/s.*vs30_smooth"),
        (["WNA_SadighEtAl1997"], on(750, imts=["SA(1.0)"]), "at 750 m/s"),
    ],
    "toro-branch-missing": [(TORO[:1], {})],
    "known-error": [(["ToroEtAl2002"], {"imts": ["SA(1.0)"]}, "ENA_ToroEtAl1997 with near_source")],
    "duplicate-model": [([AB06, f"[{AB06}]\nstress_bars = 140"], {}, "weight of 1")],
    "mixed-components": [
        ([AB06, f'[{CAMPBELL}]\ncomponent = "larger"'], {}),
        ([AB06, "NathEtAl2012Lower"], {}, "the engine's label"),
    ],
    "collapsed-set": [(PAIR, COLLAPSED | {"quantiles": 0.84})],
    "sites-out-of-range": [([CAMPBELL], {"sites": "-90.2 35, 90.3 35"}, "1 of 2 sites")],
    "amplification-rock": [([CAMPBELL], amplified(2000), 'site = "vs30"')],
    "unknown-setting": [
        ([CAMPBELL], {"trunkation_level": 2}, "Did you mean truncation_level"),
        ([CAMPBELL], {"site_model": "sites.csv"}, "Did you mean site_model_"),
    ],
    "unknown-name": [
        ([CAMPBELL], {"minimum_magnitude": {"x": 6, "default": 5}}, "Did you mean X"),
        ([CAMPBELL], {"collapse_gsim_logic_tree": "s00"}, "Did you mean s0"),
    ],
    "no-scatter": [([CAMPBELL], {"truncation_level": 0})],
    "unit-doubt": [
        ([CAMPBELL], {"truncation_level": 0.99}, "of probability"),
        ([CAMPBELL], {LEVELS: {"PGA": [1, 10, 200]}}),
        ([CAMPBELL], {LEVELS: {"PGA": [0.05, 1, 30]}}, "m/s²"),
        ([AB06], {LEVELS: '{"PGV": logscale(0.001, 2, 9)}'}, "in m/s"),
        ([AB06], on(0.76), "km/s"),
        ([AB06], on(2493), "760 m/s if it is in ft/s"),
        ([AB06], site_model("lon,lat,vs30\n-90.2,35,9200\n"), "ft/s or cm/s"),
        (NGA, site_model("lon,lat,vs30,vs30measured,z1pt0\n-90.2,35,300,1,0.4\n"), "z1pt0 .* km"),
        (
            [modified(AB06, "cb14_basin_term = {}")],
            BASIN | {"reference_depth_to_2pt5km_per_sec": 2000},
            "metres",
        ),
        (["Campbell2003"], {"maximum_distance": 200_000}, "metres"),
    ],
}


@pytest.mark.parametrize(
    ("severity", "code", "case"),
    [
        (severity, code, case)
        for severity, by_code in (("error", ERRORS), ("warning", WARNINGS))
        for code, cases in by_code.items()
        for case in cases
    ],
)
def test_a_finding(job, severity, code, case):
    models, settings, words = (*case, "")[:3]
    if OLD and CEUS in str(models):
        pytest.skip("this engine lacks ceus2020_site_term")
    findings = rules(job(models, **settings))
    if NEW and code == "options-dropped":  # its basin terms pass them on, to be used or refused
        assert findings.code.tolist() == ["bad-branch"] * bool(words)
        return
    assert "rule-failed" not in set(findings.code)
    own = findings[(findings.code == code) & (findings.severity == severity)]
    assert (own.problem + " " + own.remedy).str.contains(words).sum() == 1
    assert ("error" in findings.severity.tolist()) == (severity == "error")


def test_a_misspelt_key_is_named_when_the_job_cannot_be_read(job):
    findings = rules(job([CAMPBELL], truncation_level=None, truncation_levl=3))
    assert findings.code.tolist() == ["unreadable-input", "unknown-setting"]
    assert findings.remedy[1] == "Did you mean truncation_level?"


def test_what_a_sample_of_the_sites_would_hide(job):
    rows = (f"{-71.5 + i % 160 / 200},{48 + i // 160 / 200},2000\n" for i in range(25_600))
    files = {
        "sites.csv": "lon,lat,vs30\n" + "".join(rows),
        "stations.csv": "LONGITUDE,LATITUDE,PGA_VALUE\n-71,48,250\n",
    }
    many = site_model("", files=files)
    found = rules(job([SPLIT], station_data_file="stations.csv", **SCENARIO | many))
    problems = dict(zip(found.code, found.problem, strict=True))
    assert "about 10 GB" in problems["stations-memory"]  # 16 bytes for each pair of sites
    assert "PGA_VALUE is 250" in problems["unit-doubt"]
    bins = {"mag_bin_width": 1, "distance_bin_width": 9, "coordinate_bin_width": 1}
    bins |= {"num_epsilon_bins": 1, "poes": 0.1, "sites": "-90 35, -90 35.1"}
    path = job([AB06], calculation_mode="disaggregation", max_sites_disagg=1, **bins)
    assert rules(path).remedy.item() == "Use fewer sites, or set max_sites_disagg = 2."


@pytest.mark.skipif(OLD, reason="this engine's wrappers lose an alias's options")
def test_an_alias_for_a_wrapper_inside_another(job):
    model = wrapped("GenericGmpeAvgSA", "NGAEastAUS23_vs3000", "avg_periods = [0.5, 1.0]")
    assert "imt-refused" not in set(rules(job([model], ["AvgSA", "SA(0.5)"])).code)


def test_a_set_hears_each_thing_once(job):
    findings = rules(job(FOUR, ["PGV", "SA(3.0)"], maximum_distance=700, reference_vs30_value=400))
    assert findings.code.tolist() == ["imt-refused", "distance-range", "vs30-ignored"]
    assert findings.problem.str.contains(r"ENA_ToroEtAl1997 \(4 branches\)").all()
    assert findings.place.str.endswith("tree.xml:2").all()


def test_each_set_states_its_scale_and_site(job):
    sets = {"X": ["ENA_ToroEtAl1997GulfMLg"], "Y": [CAMPBELL, AB06]}
    path = job([AB06], source={"X": point(), "Y": point("q")}, files={"tree.xml": tree(sets)})
    assert rules(path, information=True).query("code == 'set-assumptions'").problem.tolist() == [
        "X: The magnitude scale is mLg. The site condition is fixed at 1829 m/s.",
        f"Y: The magnitude scale is Mw. The site condition is fixed at 2800 m/s in {CAMPBELL}; "
        f"each site's Vs30 in {AB06}.",
    ]


def test_outside_a_gmpe_tables_grid(job, tmp_path):
    if RELEASE == (3, 24):
        pytest.skip("this engine installs no demos")
    table = next(Path(sys.prefix, "demos", "hazard", "GMPETablePSHA").glob("*.hdf5"))
    shutil.copy(table, tmp_path)
    model = f'[GMPETable]\ngmpe_table = "{table.name}"'
    path = job([model], ["SA(19.0)"], point(mags=(3, 7)), maximum_distance=1900)
    errors = rules(path).query("severity == 'error'")
    assert set(errors.code) == {"magnitude-range", "distance-range", "imt-refused"}
