"""Jobs with faults in their ground-motion models, their weights, or the ground under them."""

import numpy as np
from openquake.hazardlib.gsim.base import GMPE, registry
from openquake.hazardlib.imt import PGA

from oq_ena_gsims.findings import set_rules
from oq_ena_gsims.stochastic import preset, simulate_table

from ..check.inputs import FAULT, SCENARIO, amplified, modified, point, site_model, tree
from ..check.test_rules import (
    AB06,
    CAMPBELL,
    CEUS,
    CORRELATED,
    CY14,
    NEW,
    NRCAN,
    OLD,
    ON_BC,
    SCALED,
    TORO,
    wrapped,
)
from .case import Case, job_of

MIXTURE = "mixture_model = {factors = [1.2, 0.8], weights = [0.5, 0.5]}"
SPLIT = "add_between_within_stds.with_betw_ratio = 1.5"
#: Branches for one set, each with the codes that it brings, and whether this engine gives cause.
BRANCHES = [
    ([CAMPBELL], "vs30-ignored set-assumptions", True),
    ([AB06, modified(AB06, SCALED.replace("2", "1"))], "duplicate-model vs30-near-step", True),
    (["WNA_CampbellBozorgnia2003"], "site-class-at-760 minimum-distance distance-range", True),
    (["ENA_FrankelEtAl1996"], "hypocentral-distance", True),
    (["ENA_SomervilleEtAl2001Vertical"], "mixed-components magnitude-range", True),
    (
        ['[ENA_ToroEtAl1997]\nmagnitude = "mLg"\nbranch = 1'],
        "mixed-magnitude-scales toro-branch-missing",
        True,
    ),
    (TORO, "toro-weights", True),
    (["ToroEtAl2002"], "epistemic-sigma", True),
    (["[AtkinsonBoore2006]\nscale_fac = 1"], "known-error", True),
    ([f'[{CAMPBELL}]\nsite = "vs30"'], "our-method vs30-range", True),
    ([modified(CAMPBELL, NRCAN)], "site-term-rock site-term-added", True),
    ([modified(ON_BC, NRCAN, CY14)], "site-term-twice", True),
    ([modified("RietbrockEtAl2013SelfSimilar", NRCAN)], "rock-undeclared", True),
    ([modified(f"{CAMPBELL} {MIXTURE}", SCALED)], "mixture-hidden", not OLD),
    ([wrapped("M9BasinTerm", AB06, "stress_bars = 280")], "options-dropped", not NEW),
    ([wrapped("WithoutRake", "WNA_SadighEtAl1997")], "input-dropped", True),
    (["[AbrahamsonEtAl2015SSlab]\nergodik = false"], "option-ignored", not OLD),
]
SITES = site_model(
    "lon,lat,vs30,z2pt5,backarc\n-90.2,35.1,760,2,0\n-90.2,34.9,1990,2,0\n-90.3,35,90,2,0\n"
)


class WithoutRake(GMPE):
    """A user's own wrapper. None of the engine's loses an input."""

    DEFINED_FOR_TECTONIC_REGION_TYPE = DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = ""
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = frozenset({PGA})
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = frozenset({"Total"})
    REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag", "rake"})
    REQUIRES_SITES_PARAMETERS, REQUIRES_DISTANCES = frozenset({"vs30"}), frozenset({"rrup"})

    def __init__(self, gmpe_name):
        self.gmpe = registry[gmpe_name]()

    def compute(self, ctx: np.recarray, imts, mean, sig, tau, phi):
        ctx = ctx.copy()
        ctx["rake"] = 90
        self.gmpe.compute(ctx, imts, mean, sig, tau, phi)


del registry["WithoutRake"]  # which other tests go through


def by_measure(first, second):
    return {CAMPBELL: {"": 0.5} | first, "Campbell2003": {"": 0.5} | second}


def with_tables(job, folder):
    """Two regions, whose simulated tables have one name."""
    for name, kappa in (("a", 0.01), ("b", 0.02)):
        (folder / name).mkdir()
        model = preset("frankel1996_bc", periods_s=[0.2, 1], kappa_s=kappa)
        simulate_table(model, folder / name / "t.hdf5")
    sets = {x: [f'[GMPETable]\ngmpe_table = "{y}/t.hdf5"'] for x, y in ("Xb", "Ya")}
    sources = {"X": point(mags=(5, 6)), "Y": point("q", mags=(5, 6))}
    return job([AB06], source=sources, files={"tree.xml": tree(sets)}, maximum_distance=90)


def break_a_rule(monkeypatch):
    monkeypatch.setattr(set_rules, "component", None)


CASES = [
    Case(
        "many models",
        {code for _, codes, _ in BRANCHES for code in codes.split()},
        job_of(
            [model for models, _, is_here in BRANCHES if is_here for model in models],
            source=point(mags=(5, 5.5)) + FAULT,
            minimum_distance=5,
            **SITES,
        ),
        not_here={codes for _, codes, is_here in BRANCHES if not is_here},
        patch=lambda patch: patch.setitem(registry, "WithoutRake", WithoutRake),
    ),
    Case(
        "tables",
        {"same-table-name", "simulated-table", "rule-failed"},
        with_tables,
        patch=break_a_rule,
    ),
    Case(
        "sampled and amplified",
        {"sampled-weights", "weights-sum", "amplification-rock", "shares-on-rock"},
        job_of(
            by_measure({}, {"PGA": 0.2}),
            number_of_logic_tree_samples=4,
            vs30_tolerance=-1,
            **amplified(760),
        ),
    ),
    Case(
        "weights by measure",
        {"imt-weights-incomplete", "imt-substituted", "no-scatter", "unit-doubt"},
        job_of(
            [AB06],
            imts=["PGA"] + ["AvgSA(1.0)"] * (not NEW),
            source={"X": point(), "Y": point("q")},
            truncation_level=0,
            maximum_distance=200_000,
            files={
                "tree.xml": tree(
                    {
                        "X": {
                            "Campbell2003": {"": 0.5, "PGA": 0.9},
                            "ToroEtAl2002": {"": 0.5, "PGA": 0.1},
                        },
                        "Y": {"Campbell2003": 0.8, "ToroEtAl2002": 0.2},
                    }
                )
            },
        ),
        not_here=["imt-substituted"] * NEW,  # which refuses to run such a job
    ),
    Case(
        "not numbers",
        {"not-a-number"},
        job_of(
            [AB06, modified(AB06, SCALED.replace("2", "-1"))],
        ),
        is_refused=True,
        not_here=["not-a-number"] * OLD,  # which then stores no curves to report on
    ),
    Case(
        "collapsed",
        {"collapsed-set", "site-term-reference"},
        job_of(
            [AB06, CAMPBELL if OLD else modified(CAMPBELL, CEUS.replace("3000", "760"))],
            collapse_gsim_logic_tree="s0",
            quantiles=0.84,
        ),
        not_here=["site-term-reference"] * OLD,
    ),
    Case(
        "fields",
        {"sigma-change-lost", "mixture-ignored"},
        job_of(
            [
                modified(CAMPBELL, SPLIT, "set_scale_total_sigma_scalar.scaling_factor = 0.8"),
                f"[{CAMPBELL}]\n{MIXTURE}",
            ],
            **SCENARIO,
        ),
    ),
    Case(
        "models that stop the engine",
        {"sigma-parts-missing", "imt-refused"},
        job_of([CAMPBELL], imts=["PGV"], **CORRELATED),
    ),
]
