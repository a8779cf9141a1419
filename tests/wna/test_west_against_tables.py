"""The western and Cascadia relations against the engine's and OpenSHA's verification values."""

import re
from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_allclose

import oq_ena_gsims as ours

from ..harness import assert_within
from ..support import compute, context

ON_THE_HANGING_WALL = {"rup_dip": 45, "dist_rx": 1, "dist_ry0": 0}
#: With the rupture's top this deep, the seismogenic distance is the rupture distance.
BURIED = {"rup_ztor": 3, "dist_rx": 0}


def test_abrahamson_silva(engine_table):
    gsim = ours.WNA_AbrahamsonSilva1997()
    # These tables put every site of a reverse rupture on the hanging wall, and no other. Their
    # small values have three figures, which is the tolerance.
    assert_within(engine_table(gsim, "AS97/AS97_MEAN_REVERSE", **ON_THE_HANGING_WALL), 0.13)
    gsim = ours.WNA_AbrahamsonSilva1997(hanging_wall="off")
    assert_within(engine_table(gsim, "AS97/AS97_MEAN_SS"), 0.13)
    assert_within(engine_table(gsim, "AS97/AS97_STD_TOTAL"), 1e-4)


@pytest.mark.parametrize(("mechanism", "faulting"), [("", "rake"), ("_UNC", "unspecified")])
@pytest.mark.parametrize(("component", "sigma"), [("", "geometric_mean"), ("_Arb", "random_2005")])
def test_boore(engine_table, mechanism, faulting, component, sigma):
    gsim = ours.WNA_BooreEtAl1997(faulting=faulting, sigma=sigma)
    name = f"BJF1997/BJF97{mechanism}{component}"
    assert_within(engine_table(gsim, f"{name}_MEAN"), 0.01)
    # Table A3's total is rounded on its own, and is not made from the rounded parts.
    assert_within(engine_table(gsim, f"{name}_TOTAL"), 0.25)
    assert_within(engine_table(gsim, f"{name}_INTRA"), 0.25)
    between = engine_table(gsim, f"{name}_INTER")
    assert_allclose(between.computed, between.expected, atol=1e-6)  # it is zero at 0.1 s


@pytest.mark.parametrize(
    ("name", "percent"),
    [
        ("MEAN_SS", 0.11),
        ("MEAN_NORMAL", 0.11),
        ("MEAN_REVERSE", 0.29),
        ("MEAN_THRUST", 0.29),
        ("STD_TOTAL", 1e-4),
    ],
)
def test_campbell_bozorgnia(engine_table, name, percent):
    gsim = ours.WNA_CampbellBozorgnia2003USGS2002()
    values = engine_table(gsim, f"CB03/CB03_{name}_NSHMP2007", **BURIED)
    # On dipping faults the tables let the hanging-wall term go negative beyond 5 km. The
    # tolerances are their rounding: the small values have three figures.
    assert_within(values[(values.rup_dip > 70) | (values.dist_rjb <= 5)], percent)


@pytest.mark.parametrize(("site", "percent"), [("ROCK", 0.37), ("SOIL", 0.41)])
def test_sadigh(engine_table, site, percent):
    gsim = ours.WNA_SadighEtAl1997()
    # The tables have six decimals, and values as small as 0.0001 g.
    assert_within(engine_table(gsim, f"SADIGH97/SADIGH1997_{site}_MEAN"), percent)
    assert_within(engine_table(gsim, f"SADIGH97/SADIGH1997_{site}_STD_TOTAL"), 0.01)


@pytest.mark.parametrize(("events", "percent"), [("SInter", 0.78), ("SSlab", 0.58)])
def test_atkinson_boore(engine_table, events, percent):
    gsim = ours.relations()[f"CSZ_AtkinsonBoore2003{events}"]()
    # 4 s is not in the paper. The interface table interpolates 0.8 s from the 0.4 s row as it was
    # before the erratum. The tolerance is the rounding of Table A38.
    drop = [4, 0.8] if events == "SInter" else [4]
    assert_within(engine_table(gsim, f"AB03/AB03{events}_MEAN", drop=drop), percent)
    for part in ("TOTAL", "INTER", "INTRA"):
        assert_within(engine_table(gsim, f"AB03/AB03{events}_STD_{part}", drop=[4]), 0.08)


@pytest.mark.parametrize(
    ("events", "region", "inputs"),
    [
        ("SInter", "global", {"rup_hypo_depth": 20}),  # the USGS fixes the interface's depth
        ("SSlab", "global", {}),
        ("SSlab", "cascadia", {}),
    ],
)
def test_atkinson_boore_as_the_usgs_runs_it(engine_table, events, region, inputs):
    gsim = ours.relations()[f"CSZ_AtkinsonBoore2003{events}USGS2002"](region=region)
    name = f"AB03/AB03{events}{region.title()}NSHMP"
    # Table A38 is rounded, and so are these tables, whose smallest values have three figures.
    assert_within(engine_table(gsim, f"{name}_MEAN", **inputs), 0.53)
    assert_within(engine_table(gsim, f"{name}_STD_TOTAL"), 0.08)


@pytest.mark.parametrize("events", ["SInter", "SSlab"])
def test_youngs(engine_table, events):
    cls, name = ours.relations()[f"CSZ_YoungsEtAl1997{events}"], f"YOUNGS97/Y97{events}"
    rock = engine_table(cls(site="rock"), f"{name}_MEAN", drop=[4])  # 4 s is not in the paper
    assert_within(rock[rock.site_vs30 >= 760], 0.001)
    soil = engine_table(cls(site="soil"), f"{name}_MEAN")
    # At the other periods the tables take c3 from the next row down.
    sound = soil.imt.isin(["PGA", "SA(0.075)", "SA(0.1)", "SA(0.3)", "SA(4.0)"])
    assert_within(soil[sound & (soil.site_vs30 < 760)], 0.001)
    assert_within(engine_table(cls(), f"{name}_STD_TOTAL", drop=[4]), 1e-4)


def test_youngs_as_the_usgs_runs_it(engine_table):
    gsim, name = ours.CSZ_YoungsEtAl1997SInterUSGS2002(), "YOUNGS97/Y97SInterNSHMP2008"
    values = engine_table(gsim, f"{name}_MEAN", rup_hypo_depth=20)  # the USGS fixes the depth
    assert_within(values[values.imt != "PGA"], 0.011)
    assert_within(values, 2.5)  # for PGA the USGS has c4 = -2.556 for -2.552
    assert_within(engine_table(gsim, f"{name}_STD_TOTAL"), 1e-4)


def check_opensha(path, translate, median_percent, sigma_percent):
    """Replay one of OpenSHA's test files, and return how many values were compared.

    `translate` turns its settings into a model and that model's inputs.
    """
    settings, cases = {}, defaultdict(list)
    for line in path.read_text().splitlines():
        if found := re.match(r'SetParameter\("(.*?)"\) *= *"?(.*?)"?\s*$', line):
            settings[found[1]] = found[2]
        elif found := re.match(r'GetValue\("(.*?)"\) *= *(\S+)', line):
            fixed = tuple(item for item in settings.items() if item[0] != "SA Period")
            cases[found[1], fixed].append((float(settings["SA Period"]), float(found[2])))
    for (quantity, fixed), values in cases.items():
        settings = dict(fixed)
        gsim, inputs = translate(settings)
        # Its 0.01 s is PGA again.
        imts = ["PGA" if period <= 0.01 else str(period) for period, _ in values]
        out = compute(gsim, context(mag=settings["Magnitude"], **inputs), imts)[:, :, 0]
        if quantity == "Median":
            computed, percent = np.exp(out[0]), median_percent
        else:
            part = {"Inter-Event": 2, "Intra-Event": 3}.get(settings["Std Dev Type"], 1)
            computed, percent = out[part], sigma_percent
        assert_allclose(computed, [v for _, v in values], rtol=percent / 100, err_msg=str(settings))
    return sum(map(len, cases.values()))


def by_component(name, settings):
    return ours.relations()[name + "Vertical" * (settings.get("Component") == "Vertical")]


def test_abrahamson_silva_against_opensha(reference):
    def translate(s):
        gsim = by_component("WNA_AbrahamsonSilva1997", s)(
            site="soil" if s["AS Site Type"] == "Deep-Soil" else "rock",
            faulting=s["Fault Type"].rpartition("-")[2].lower(),
        )
        rx = 1 if s["On Hanging Wall?"] == "Yes" else -1
        return gsim, {"rrup": s["DistanceRup"], "dip": 45, "rx": rx, "ry0": 0}

    assert check_opensha(reference / "opensha" / "AS1997.txt", translate, 0.01, 1e-4) > 800


def test_campbell_bozorgnia_against_opensha(reference):
    def translate(s):
        site = s["Campbell-2003 Site Type"].lower().replace("-", "_").removesuffix("_boundary")
        faulting = re.sub(r" \(.*| or Normal", "", s["Fault Type"]).lower().replace(" ", "_")
        sigma = "pga" if "PGA" in s.get("Std Dev Type", "") else "magnitude"
        gsim = by_component("WNA_CampbellBozorgnia2003", s)(
            site=site, faulting=faulting, sigma=sigma
        )
        rjb = 5 * (1 - float(s["Hanging Wall Param."]))
        return gsim, {"rrup": s["DistanceSeis"], "rjb": rjb, "rx": 0, "ztor": 3, "dip": 45}

    assert check_opensha(reference / "opensha" / "CB2003.txt", translate, 0.015, 0.001) > 1000


def test_spudich_against_opensha(reference):
    def translate(s):
        sigma = "random_1997" if s["Component"].startswith("Random") else "geometric_mean"
        gsim = ours.WNA_SpudichEtAl1999(site=s["SEA Site Type"].lower(), sigma=sigma)
        return gsim, {"rjb": s["DistanceJB"]}

    # Table A9 is rounded after its conversion from log10 and from velocity.
    assert check_opensha(reference / "opensha" / "Spudich1999.txt", translate, 0.21, 0.11) > 300
