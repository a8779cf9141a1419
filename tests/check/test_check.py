import re
import shutil
import sys
from pathlib import Path

import pytest

from job_examples.kappa_branches import run as kappa_branches
from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.check import check_job

from ..jobs import write_job
from ..support import ROOT, oq_ena

EXAMPLES = sorted((ROOT / "job_examples").glob("*/job.ini"))
DEMOS = sorted(Path(sys.prefix, "demos", "hazard").glob("*/*.ini"))
MODEL = (ROOT / "job_examples" / "new_madrid_toro" / "source_model.xml").read_text()
[FAULT] = re.findall("<characteristicFaultSource.*</characteristicFaultSource>", MODEL, re.S)
[AREA] = re.findall("<areaSource.*</areaSource>", MODEL, re.S)
TREE = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><logicTree logicTreeID="t">
<logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="s" applyToTectonicRegionType="X">
{}</logicTreeBranchSet></logicTree></nrml>"""
BRANCH = """<logicTreeBranch branchID="b{}"><uncertaintyModel>{}</uncertaintyModel>
<uncertaintyWeight>{}</uncertaintyWeight></logicTreeBranch>
"""
TORO = [f"ENA_ToroEtAl1997GulfMwBranch{i}" for i in (1, 2, 3, 4)]
HALVED = dict(zip(TORO, (0.023, 0.227, 0.227, 0.023), strict=True))
DIPPING = AREA.replace('dip="90"', 'dip="45"')
WRAPPED = "[ModifiableGMPE]\ngmpe.{} = {{}}\nset_scale_median_scalar.scaling_factor = 2"
SPLIT = "[ModifiableGMPE]\ngmpe.ENA_Campbell2003 = {}\nadd_between_within_stds.with_betw_ratio = 2"
SCENARIO = {
    "calculation_mode": "scenario",
    "source_model_logic_tree_file": None,
    "rupture_model_file": "rupture.xml",
    "investigation_time": None,
    "number_of_ground_motion_fields": 1,
}
CORRELATED = SCENARIO | {
    "ground_motion_correlation_model": "JB2009",
    "ground_motion_correlation_params": {"vs30_clustering": False},
}


@pytest.fixture
def job(tmp_path):
    shutil.copy(ROOT / "job_examples" / "saguenay_scenario" / "rupture.xml", tmp_path)

    def write(models, imts=("PGA",), source=AREA, **settings):
        weights = models if isinstance(models, dict) else dict.fromkeys(models, 1 / len(models))
        defaults = {"reference_vs30_value": 2000, "maximum_distance": 200, "sites": "-90 35"}
        defaults["area_source_discretization"] = 50
        defaults["intensity_measure_types_and_levels"] = {imt: [0.1] for imt in imts}
        path = write_job(tmp_path, {"X": source}, [lt.toro()], **defaults | settings)
        branches = (BRANCH.format(i, *item) for i, item in enumerate(weights.items()))
        (tmp_path / "tree.xml").write_text(TREE.format("".join(branches)))
        return path

    return write


@pytest.mark.parametrize("path", EXAMPLES + DEMOS, ids=lambda path: path.parent.name)
def test_no_error_on_our_examples_or_the_engines_demos(path, tmp_path):
    assert DEMOS
    if path.parent.name == "kappa_branches":
        path = kappa_branches.prepare(tmp_path)  # its tables must be simulated first
    errors = check_job(path).query("severity == 'error'")
    assert errors.empty, errors.problem.tolist()


@pytest.mark.parametrize(
    ("models", "settings"),
    [
        (dict(zip(TORO, (0.046, 0.454, 0.454, 0.046), strict=True)), {}),
        (HALVED | {"Campbell2003": 0.5}, {}),
        (["ENA_AtkinsonBoore1995"], {}),
        (["CampbellBozorgnia2003NSHMP2007"], {"reference_vs30_value": 760}),
        (
            ['[ENA_FrankelEtAl1996]\ndistance = "rrup"'],
            {"source": FAULT, "reference_vs30_value": 760},
        ),
        (["WNA_SadighEtAl1997"], {"imts": ["SA(5.0)"], "maximum_distance": 100}),
        (["YoungsEtAl1997SSlab"], {"imts": ["SA(1.0)"]}),
        ([SPLIT], CORRELATED),
        (['[WNA_AbrahamsonSilva1997]\nhanging_wall = "off"'], {"minimum_distance": 5}),
    ],
)
def test_a_sound_job_has_no_finding(job, models, settings):
    assert check_job(job(models, **settings)).problem.tolist() == []


@pytest.mark.parametrize(
    ("models", "settings", "severity", "problem"),
    [
        (["ENA_Cambell2003"], {}, "error", "Did you mean ENA_Campbell2003"),
        (['[ENA_Campbell2003]\nsitte = "bc"'], {}, "error", "did you mean site"),
        (["[ENA_Campbell2003]\nsite = bc"], {}, "error", "not one model in TOML"),
        ([WRAPPED.format("ENA_Cambell2003")], {}, "error", "Did you mean ENA_Campbell2003"),
        (["ENA_Campbell2003"], {"imts": ["PGV"]}, "error", "does not give PGV"),
        ([WRAPPED.format("ENA_Campbell2003")], {"imts": ["SA(5.0)"]}, "error", "does not give SA"),
        (
            ["[AvgGMPE]\nb.Campbell2003.weight = 1"],
            {"imts": ["SA(5.0)"]},
            "error",
            "does not give SA",
        ),
        (["ENA_ToroEtAl1997"], SCENARIO | {"imts": ["SA(3.0)"]}, "error", "does not give SA"),
        (
            ["WNA_SadighEtAl1997"],
            {"imts": ["SA(5.0)"], "reference_vs30_value": 300},
            "error",
            "soil sites",
        ),
        (["ENA_SomervilleEtAl2001"], {}, "warning", "5.05 to 6.95, and .* is for 6 to 7.5"),
        (["ENA_ToroEtAl1997"], {"maximum_distance": 700}, "warning", "700 km, and .* 500 km"),
        (["ENA_Campbell2003"], {"reference_vs30_value": 760}, "warning", "is for 2800 m/s"),
        (["WNA_CampbellBozorgnia2003"], {"reference_vs30_value": 760}, "warning", "in soft rock"),
        (["CSZ_AtkinsonBoore2003SSlab"], {"reference_vs30_value": 760}, "warning", "in class C"),
        (["ENA_Campbell2003", "ENA_ToroEtAl1997GulfMLg"], {}, "error", "Mw and mLg"),
        (["ENA_Campbell2003", "ToroEtAl1997MblgNSHMP2008"], {}, "error", "Mw and mLg"),
        (["ENA_Campbell2003", "ENA_SomervilleEtAl2001Vertical"], {}, "error", "and vertical"),
        (TORO[1:3], {}, "error", "branch 1, 4 is missing"),
        (TORO[:1], {}, "warning", "is missing"),
        (TORO, {}, "error", "share their weight as"),
        (["ENA_FrankelEtAl1996"], {"source": FAULT}, "warning", "hypocentral distance"),
        (["ENA_Campbell2003"], CORRELATED, "error", "has only a total"),
        (["WNA_AbrahamsonSilva1997"], {"minimum_distance": 5}, "error", "overwrites rx and ry0"),
        (["WNA_CampbellBozorgnia2003"], {"minimum_distance": 5}, "error", "overwrites rjb and rx"),
        (["ToroEtAl2002"], {"imts": ["SA(3.0)"]}, "error", "scales the logarithm"),
        (["ToroEtAl2002"], {"imts": ["SA(1.0)"]}, "warning", "sigma at 1 s"),
        (
            ["YoungsEtAl1997SSlab"],
            {"imts": ["SA(1.0)"], "reference_vs30_value": 400},
            "error",
            "c3",
        ),
        (["AtkinsonBoore2006Mwbar140NSHMP2008"], {"imts": ["PGV"]}, "error", "caps PGV"),
        (["[AtkinsonBoore2006]\nscale_fac = 1"], {}, "error", "ignores scale_fac"),
        ({"ENA_Campbell2003": 0.9}, {}, "error", "weights sum to 0.9"),
        (["ENA_AtkinsonBoore2006"], {"reference_vs30_value": None}, "error", "vs30"),
        (["CampbellBozorgnia2003NSHMP2007"], {"source": DIPPING}, "error", "unbounded"),
        (
            ["[AvgGMPE]\n" + "\n".join(f"b{name}.{name}.weight = 0.25" for name in TORO)],
            {},
            "error",
            "share their",
        ),
        (HALVED | {'[ENA_ToroEtAl1997]\nregion = "gulf"\nbranch = 4': 0.5}, {}, "error", "0.523"),
        (["ENA_Campbell2003"], {"truncation_level": "many"}, "error", "The engine cannot read"),
    ],
)
def test_a_finding(job, models, settings, severity, problem):
    findings = check_job(job(models, **settings))
    [found] = findings[findings.problem.str.contains(problem)].itertuples()
    assert found.severity == severity
    assert found.remedy
    assert ("error" in findings.severity.tolist()) == (severity == "error")


def test_outside_a_gmpe_tables_grid(job, tmp_path):
    table = next(Path(sys.prefix, "demos", "hazard", "GMPETablePSHA").glob("*.hdf5"))
    shutil.copy(table, tmp_path)
    source = AREA.replace('minMag="5.0"', 'minMag="3.0"')
    path = job(
        [f'[GMPETable]\ngmpe_table = "{table.name}"'], ["SA(19.0)"], source, maximum_distance=1900
    )
    problems = " ".join(check_job(path).query("severity == 'error'").problem)
    for part in ("fails below that", "no motion beyond", "does not give SA(19.0)"):
        assert part in problems


def test_the_command_gives_every_place_and_fails_only_on_errors(job):
    text = oq_ena(
        "check", job(["ENA_Cambell2003", "ENA_Campbell2003", "Nothing"], ["PGV"]), status=1
    )
    assert re.findall(r"tree.xml:(\d+): error", text) == ["3", "7", "5"]
    assert "0 error(s), 1 warning(s)" in oq_ena("check", job(["ENA_SomervilleEtAl2001"]))
