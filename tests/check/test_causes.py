"""An error of the engine is traced to its setting, line or file, and the remedy cures it."""

import re
from pathlib import Path

import pytest

from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.job import causes

from ..support import RELEASE
from .inputs import FAULT, RISK, SCENARIO, amplified, point, risk_files, site_model, tree
from .test_rules import OLD

CAMPBELL, AB06 = "ENA_Campbell2003", "ENA_AtkinsonBoore2006"
LEVELS = "intensity_measure_types_and_levels"
SITES = "lon,lat,vs30\n-90.2,35,2000\n"
CLAY = {"sites.csv": "lon,lat,vs30,ampcode\n-90.2,35,2800,clay\n"}
DISAGGREGATION = {"calculation_mode": "disaggregation", "mag_bin_width": 1, LEVELS: None}
DISAGGREGATION |= {"distance_bin_width": 50, "coordinate_bin_width": 5, "num_epsilon_bins": 1}
BY_POE = DISAGGREGATION | {LEVELS: {"PGA": [0.01, 0.1, 3]}, "poes_disagg": 0.0005}
CORRELATED = SCENARIO | {"ground_motion_correlation_model": "JB2009", "models": ["BooreEtAl2014"]}
CORRELATED |= {"reference_vs30_value": 760}
RUPTURE = """<singlePlaneRupture probs_occur="0.99 0.01"><magnitude>6.5</magnitude><rake>0</rake>
<hypocenter lon="-90" lat="35" depth="8"/><planarSurface><topLeft lon="-90" lat="34.9" depth="2"/>
<topRight lon="-90" lat="35.1" depth="2"/><bottomLeft lon="-90" lat="34.9" depth="14"/>
<bottomRight lon="-90" lat="35.1" depth="14"/></planarSurface></singlePlaneRupture>"""
NON_PARAMETRIC = '<nonParametricSeismicSource id="n" name="n">{}</nonParametricSeismicSource>'


def errors(path, **keywords):
    return list(check_job(path, **keywords).query("severity == 'error'").itertuples())


def text_at(place):
    """The line that a finding points to, or the name of its file if it gives none."""
    file, _, line = place.rpartition(":")
    if not line.isdigit():
        return Path(place).name
    return Path(file).read_bytes().decode("cp1252").splitlines()[int(line) - 1]


@pytest.mark.parametrize(
    ("settings", "at", "words"),
    [
        # A value of the wrong type, met as the job is read or only as it runs
        (DISAGGREGATION | {"iml_disagg": {"PGA": [0.1, 0.2]}}, "iml_disagg", "one level for each"),
        ({"truncation_level": "3 # sigma"}, "truncation_level", "comment.*truncation_level = 3$"),
        ({"minimum_magnitude": {"X": "5"}}, "minimum_magnitude", "when minimum_magnitude is left"),
        ({"minimum_intensity": {"PGA": [0.1]}}, "minimum_intensity", "minimum_intensity is left"),
        ({LEVELS: {"PGA": [0.1, 0.2], "SA(1.0)": [0.1]}}, LEVELS, "same number of levels"),
        (BY_POE | {"disagg_bin_edges": {"dist": 5}, "distance_bin_width": None}, "edges", "edges"),
        # A value that the engine accepts and cannot use, of a setting that the job needs
        (BY_POE | {"coordinate_bin_width": 0}, "coordinate_bin", "Change coordinate_bin_width"),
        (SCENARIO | {"number_of_ground_motion_fields": 0}, "number_of_ground", "another value"),
        ({"source": FAULT, "rupture_mesh_spacing": 80}, "rupture_mesh_spacing", "error goes"),
        ({"width_of_mfd_bin": 5}, "width_of_mfd_bin", "Change width_of_mfd_bin"),
        # A message that also names a setting which is not the cause
        ({"soil_intensities": "0.1 0.2"}, "soil_intensities", "Change or remove soil_intensities"),
        (BY_POE | {"rlz_index": 7}, "rlz_index", "Change or remove rlz_index"),
        # A setting that another needs
        (amplified(2800) | {"soil_intensities": None}, "job.ini", "Add soil_intensities"),
        ({"width_of_mfd_bin": None}, "job.ini", "Add width_of_mfd_bin"),
        ({"uniform_hazard_spectra": "true"}, "job.ini", "Add poes"),
        (CORRELATED, "job.ini", "ground_motion_correlation_params must give 'vs30_clustering'"),
        ({"gsim_logic_tree_file": None}, "job.ini", "no ground-motion model"),
        ({"source_model_logic_tree_file": None}, "job.ini", "Add source_model_logic_tree_file"),
        (SCENARIO | {"secondary_perils": "HazusLiquefaction"}, "perils", "secondary.peril"),
        # Two sites at one place
        ({"sites": "-90.2 35, -90.2 35"}, "sites =", "same place.*move one"),
        (site_model(SITES + "-90.200001,35,800\n"), "-90.200001", "on line 2.*move one"),
        # Files
        (site_model(SITES.replace(",", ";")), "lon;lat", "separated by semicolons"),
        (site_model(SITES + "-90.3,35,n/a\n"), "-90.3,35,n/a", "not a number"),
        pytest.param(
            site_model("lon,lat,vs30,z1pt0\n-90.2,35,2000,-7\n"),
            "-7",
            "z1pt0 is",
            marks=pytest.mark.skipif(OLD, reason="this engine accepts a negative depth"),
        ),
        (site_model("lon,vs30\n-90.2,2000\n"), "sites.csv", "looks for lat as it reads sites.csv"),
        (amplified(2800) | {"files": amplified(2800)["files"] | CLAY}, "factors", "ampcode clay"),
        (SCENARIO | {"rupture_model_file": "tree.xml"}, "tree.xml", "holds a logicTree"),
        ({"site_model_file": "data\\sites.csv"}, "site_model_file", "Write / for each backslash"),
        ({"models": ['[GMPETable]\ngmpe_table = "a\\x.hdf5"']}, "GMPETable", "Write / for each"),
        ({"source": point(dip=190)}, 'dip="190"', "source_model.xml"),
    ],
)
def test_the_cause_and_its_line(job, settings, at, words):
    [error] = errors(job(**{"models": [CAMPBELL]} | settings))
    assert at in text_at(error.place)
    assert re.search(words, f"{error.problem} {error.remedy}")
    assert "Correct" not in error.remedy


@pytest.mark.parametrize(
    "settings", [amplified(2800) | {"soil_intensities": None}, {"width_of_mfd_bin": None}]
)
def test_the_line_that_a_remedy_gives_cures_the_job(job, settings):
    path = job([CAMPBELL], **settings)
    [error] = errors(path)
    path.write_text(path.read_text() + error.remedy.partition("form: ")[2])
    assert "engine-stops" not in [each.code for each in errors(path)]
    assert check_job(path).attrs["rehearsal"]["status"] == "finished"


@pytest.mark.parametrize(
    ("name", "added", "encoding", "at"),
    [
        ("job.ini", "description = Québec\n", "cp1252", "Québec"),
        ("job.ini", "", "utf-16", "job.ini"),
        ("job.ini", "", "utf-16-le", "job.ini"),
        ("sites.csv", "", "utf-16", "sites.csv"),
        ("source_model.xml", "<!-- Lévis -->", "cp1252", "Lévis"),  # which two readers stop at
    ],
)
def test_a_file_that_is_not_utf_8(job, name, added, encoding, at):
    path = job([CAMPBELL], **site_model(SITES))
    file = path.with_name(name)
    file.write_bytes((file.read_text() + added).encode(encoding))
    [error] = errors(path)
    assert at in text_at(error.place)
    assert error.remedy.startswith("Save it as UTF-8")


@pytest.mark.skipif(RELEASE < (3, 25), reason="this engine stops at the sources, before the sites")
def test_a_readers_error_does_not_hide_another_in_the_trial_run(job):
    far = site_model("lon,lat,vs30\n-80,35,2000\n", sites="-90.2 35", width_of_mfd_bin=None)
    first, second = errors(job([CAMPBELL], **far))
    assert "width_of_mfd_bin" in first.remedy
    assert "point of the site model" in second.problem


@pytest.mark.skipif(
    RELEASE < (3, 25), reason="this engine has no site_labels, or ignores their trees"
)
@pytest.mark.parametrize(
    ("label", "upland", "words"),
    [
        ("Upland", [AB06], "have 2 and 1 branches"),
        ("Gulf", [AB06, CAMPBELL], "no logicTree has that"),
        ("Upland", [AB06, CAMPBELL], None),
    ],
)
def test_labelled_trees(job, label, upland, words):
    files = {"sites.csv": "lon,lat,vs30,ilabel\n-90.2,35,2000,0\n-90.3,35,2000,1\n"}
    files["tree.xml"] = tree({"X": [CAMPBELL, AB06]}, {"X": upland})
    found = errors(job([CAMPBELL], **site_model("", files=files, site_labels={label: 1})))
    assert [words in each.problem for each in found] == [True] * bool(words)


@pytest.mark.skipif(RELEASE < (3, 25), reason="this engine takes only a number for a parent")
def test_a_job_that_names_its_parents_file_is_run_after_it(job):
    parent = job([CAMPBELL])
    parent.rename(parent.with_name("parent.ini"))
    child = job([CAMPBELL], hazard_calculation_id="parent.ini")
    assert check_job(child).attrs["rehearsal"]["status"] == "finished"
    [error] = errors(job([CAMPBELL], hazard_calculation_id="job.ini"))
    assert "hazard_calculation_id" in text_at(error.place)


def test_a_scenario_that_draws_no_fields_needs_no_truncation(job):
    settings = SCENARIO | {"truncation_level": None, "ground_motion_fields": "false"}
    assert check_job(job([CAMPBELL], **settings), rehearse=False).empty


def test_a_scenario_without_its_rupture_computes_nothing(job):
    findings = check_job(job([CAMPBELL], **SCENARIO | {"rupture_model_file": None}))
    assert findings.code.tolist() == ["no-rupture"]


@pytest.mark.parametrize(
    ("settings", "lost", "at", "name"),
    [
        ({"source": NON_PARAMETRIC.format("")}, None, "source_model.xml", "source_model.hdf5"),
        ({"source": '<multiFaultSource id="m" name="m"/>'}, None, "source_model.xml", "model.hdf5"),
        ({}, "source_model.xml", "source_model.xml", "source_model.xml"),
        ({}, "source_model_logic_tree.xml", "source_model_logic_tree_file", "logic_tree.xml"),
        (site_model(SITES), "sites.csv", "site_model_file", "sites.csv"),
        (RISK | {"files": risk_files()}, "assets.csv", "<assets>", "assets.csv"),
        ({"reqv_file": {"X": "lookup.hdf5"}}, None, "reqv_file", "lookup.hdf5"),
    ],
)
def test_a_missing_file_is_named_where_it_is_asked_for(job, settings, lost, at, name):
    path = job([CAMPBELL], **settings)
    if lost:
        path.with_name(lost).unlink()
    [error] = errors(path)
    assert at in text_at(error.place)
    ours = error.problem.partition("The engine says")[0]
    assert re.search(rf"{name}, (and there is no such file|which is not there)", ours)


def test_a_missing_file_that_is_there_in_other_capitals(job):
    path = job([CAMPBELL], **site_model(SITES) | {"site_model_file": "Sites.csv"})
    if path.with_name("Sites.csv").exists():
        pytest.skip("this file system ignores capitals")
    [error] = errors(path)
    assert "There is sites.csv" in error.problem


@pytest.mark.skipif(OLD, reason="this engine reads them")
def test_ruptures_that_the_engine_overlooks_are_not_called_lost(job):
    def written(ruptures):
        path = job([CAMPBELL], source=NON_PARAMETRIC.format(ruptures))
        model = path.with_name("source_model.xml")
        model.write_text(model.read_text().replace('"test"', '"test" investigation_time="1"'))
        return path

    [error] = errors(written(RUPTURE))
    assert "nonParametricSeismicSource" in text_at(error.place)
    assert "source_model.hdf5" in error.problem
    assert "new line" in error.remedy
    assert not errors(written("\n" + RUPTURE))


def test_a_source_that_the_engine_does_not_name_is_found_by_reading_each_alone(job):
    short = re.sub('probs_occur="[^"]*"', 'probs_occur="0.9 0.09"', RUPTURE)
    path = job([CAMPBELL], source=f"{point()}\n" + NON_PARAMETRIC.format(f"\n{short}"))
    [error] = errors(path)
    assert "nonParametricSeismicSource" in text_at(error.place)
    assert "The source n fails" in error.problem


SPECTRUM = {
    "poes": 0.002,
    "truncation_level": 3,
    "use_rates": "true",
}
SPECTRUM[LEVELS] = '{"PGA": logscale(0.005, 5, 5), "SA(1.0)": logscale(0.001, 5, 5)}'
MEDIAN = SPECTRUM | {"postproc_func": "median_spectrum.main", "investigation_time": 50}
CONDITIONAL = SPECTRUM | {"postproc_func": "conditional_spectrum.main", "imt_ref": "SA(1.0)"}
CONDITIONAL |= {"cross_correlation": "BakerJayaram2008"}


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        (MEDIAN | {LEVELS: '{"PGA": logscale(0.005, 5, 150)}'}, "Set investigation_time = 1"),
        (MEDIAN, "Try investigation_time = 1"),  # whose few levels then stop it further on
        (CONDITIONAL | {"quantiles": 0.5}, "Remove quantiles"),
        (CONDITIONAL | {"imt_ref": None}, "Add imt_ref"),
    ],
)
def test_a_post_processor_and_the_setting_that_it_needs(job, settings, remedy):
    [error] = errors(job([CAMPBELL, AB06], **settings))
    assert "postproc_func" in text_at(error.place)
    assert "postproc_func" in error.problem
    assert remedy.split()[1] in error.problem.partition("The engine says")[0]
    assert error.remedy.startswith(remedy)


@pytest.mark.parametrize(
    "error",
    [
        ZeroDivisionError("division by zero"),
        TypeError("'NoneType' object is not iterable"),
        OSError("Could not find /elsewhere/other.hdf5"),
        ValueError("assignment destination is read-only"),
    ],
)
def test_no_cause_is_given_that_no_trial_bears_out(job, monkeypatch, error):
    monkeypatch.setattr("pandas.__version__", "2.2.3")
    path = job([CAMPBELL])
    trace = 'File "/x/openquake/a.py", line 7\n    f(oq.rupture_mesh_spacing, oq.poes_disagg)\n'
    message = f"{type(error).__name__}: {error}"
    cause = causes.find(causes.Failure(message, trace + message), path, lambda *change: False)
    assert cause.place == str(path)
    assert cause.words == "The cause is not known. The engine stopped at line 7 of a.py."
