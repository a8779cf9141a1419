"""How the engine reads and describes a job's settings and input files."""

import configparser
import zipfile
from types import SimpleNamespace

import numpy as np
import pytest
from openquake.commonlib import calc, readinput
from openquake.commonlib.oqvalidation import OqParam
from openquake.hazardlib import lt, mfd, nrml, sourceconverter
from openquake.hazardlib.gsim_lt import bsnodes
from openquake.risklib.asset import Exposure

from oq_ena_gsims.check.job.causes import post_processors, settings

from ..check.inputs import risk_files
from ..support import RELEASE


@pytest.fixture
def params(job_ini):
    return readinput.get_params(str(job_ini))


def test_each_setting_is_an_attribute_of_oqparam_with_a_validator_and_a_default():
    assert vars(OqParam)["truncation_level"].validator("3") == 3
    assert vars(OqParam)["max_sites_disagg"].default == 10
    without = vars(OqParam)["calculation_mode"]
    assert without.default is without.NODEFAULT


@pytest.mark.parametrize(
    "key", [*post_processors.NEEDS, *settings.ARGUMENTS.values(), *settings.ARGUMENTS]
)
def test_the_engine_has_the_setting(key):
    is_too_old = key.startswith("postrisk") and RELEASE < (3, 25)
    assert is_too_old or hasattr(vars(OqParam)[key], "validator")


def test_known_inputs_are_named_without_their_ending_and_aliases_map_old_names_to_new():
    assert {"site_model", "source_model_logic_tree"} <= set(OqParam.KNOWN_INPUTS)
    assert OqParam.ALIASES["individual_curves"] == "individual_rlzs"


def test_docs_has_an_example_of_a_setting_between_asterisks():
    assert "Example: *rupture_mesh_spacing = " in OqParam.docs()["rupture_mesh_spacing"]


def test_gsim_from_file_validates_a_job_without_its_ground_motion_tree(params):
    del params["inputs"]["gsim_logic_tree"]
    assert list(OqParam(**params | {"gsim": "[FromFile]"}).imtls) == ["PGA", "SA(1.0)"]


def test_the_base_of_oqparam_checks_each_setting_alone_after_fix_legacy_names():
    made, params = OqParam.__new__(OqParam), {"individual_curves": "true", "poes": "0.1"}
    OqParam.fix_legacy_names(made, params)
    super(OqParam, made).__init__(**params)
    assert (made.individual_rlzs, made.poes) == (True, [0.1])


def test_num_epsilon_bins_is_reset_to_1_if_no_output_has_epsilons(params):
    params |= {"calculation_mode": "disaggregation", "poes": "0.01", "disagg_outputs": "Mag_Dist"}
    params |= dict.fromkeys(["mag_bin_width", "distance_bin_width", "coordinate_bin_width"], "1")
    assert OqParam(**params | {"num_epsilon_bins": "6"}).num_epsilon_bins == 1


def test_update_enters_a_file_among_the_inputs_by_its_whole_path(job_ini):
    params = {"base_path": str(job_ini.parent), "inputs": {}}
    readinput.update(params, [("gsim_logic_tree_file", "tree.xml")], str(job_ini.parent))
    assert params["inputs"] == {"gsim_logic_tree": str(job_ini.with_name("tree.xml"))}


def test_check_params_quotes_a_setting_that_is_in_two_sections():
    parser = configparser.ConfigParser()
    parser.read_string("[a]\npoes = 1\n[b]\npoes = 2")
    with pytest.raises(Exception, match=r"\['poes'\]"):
        readinput.check_params(parser, "job.ini")


def test_extract_from_zip_gives_the_ini_files_in_the_folder_that_we_choose(tmp_path):
    with zipfile.ZipFile(tmp_path / "job.zip", "w") as archive:
        archive.writestr("job.ini", "")
    found = readinput.extract_from_zip(str(tmp_path / "job.zip"), targetdir=str(tmp_path / "out"))
    assert found == [str(tmp_path / "out" / "job.ini")]


def test_input_files_and_get_checksum32_give_what_a_run_recorded(job_ini, store):
    found = readinput.get_oqparam(str(job_ini), validate=False)
    assert str(job_ini.with_name("source_model.xml")) in found._input_files
    found.validate()
    assert readinput.get_checksum32(found) == int(store.hdf5.attrs["checksum32"])


def test_get_mesh_exp_gives_the_sites_first(params):
    mesh, *_ = readinput.get_mesh_exp(OqParam(**params))
    assert sorted(mesh.lons) == [-90.1, -90]


def test_collect_info_gives_a_source_trees_files_and_named_sources(job_ini):
    info = readinput.logictree.collect_info(str(job_ini.with_name("source_model_logic_tree.xml")))
    assert list(info.smpaths) == [str(job_ini.with_name("source_model.xml"))]
    assert not any(info.applytosources.values())


def test_source_converter_takes_seven_settings_in_this_order(job_ini):
    converter = sourceconverter.SourceConverter(1, 2, 3, 0.4, 5, {"default": 6}, ("s",))
    names = "rupture_mesh_spacing complex_fault_mesh_spacing width_of_mfd_bin"
    names += " area_source_discretization minimum_magnitude source_id"
    assert [getattr(converter, x) for x in names.split()] == [2, 3, 0.4, 5, {"default": 6}, ("s",)]


def test_get_source_model_lt_gives_num_paths_and_each_sets_filters(params):
    tree = readinput.get_source_model_lt(OqParam(**params))
    assert tree.num_paths == 1
    assert tree.branchsets[0].filters.get("applyToSources") is None


def test_apply_uncertainty_changes_anything_that_has_an_mfd():
    source = SimpleNamespace(mfd=mfd.TruncatedGRMFD(5, 7, 0.5, 3, 1))
    lt.apply_uncertainty("maxMagGRAbsolute", source, 7.5)
    assert source.mfd.max_mag == 7.5


def test_convert_mfdist_reads_a_sources_mfd_alone(job_ini):
    [[source], *_] = nrml.read(str(job_ini.with_name("source_model.xml"))).sourceModel
    converter = sourceconverter.SourceConverter(1)
    converter.fname = "source_model.xml"
    assert converter.convert_mfdist(source).get_annual_occurrence_rates() == [(6.5, 0.01)]


def test_a_tapered_mfd_takes_its_bins_from_dt_gr():
    tapered = mfd.TaperedGRMFD(5, 7, 6.5, 0.5, 3, 1)
    tapered.bin_width = tapered._dt_gr.bin_width = 0.1
    assert len(tapered.get_annual_occurrence_rates()) == 20


def test_a_group_is_atomic_if_its_sources_depend_on_each_other(job_ini):
    files = [str(job_ini.with_name("source_model.xml"))]
    [model] = nrml.read_source_models(files, sourceconverter.SourceConverter(1))
    assert {x.trt: bool(x.atomic) for x in model.src_groups} == {"A": False, "B": True, "C": True}


def test_bsnodes_gives_a_trees_branch_sets_with_their_lines(job_ini):
    file = job_ini.with_name("tree.xml")
    lines = enumerate(file.read_text().splitlines(), 1)
    found = [x.lineno for each in nrml.read(str(file)).logicTree for x in bsnodes(str(file), each)]
    assert found == [i for i, line in lines if "<logicTreeBranchSet" in line]


def test_read_headers_gives_an_exposures_tables_and_the_names_of_their_columns(tmp_path):
    for name, text in risk_files().items():
        (tmp_path / name).write_text(text)
    [header] = Exposure.read_headers([str(tmp_path / "exposure.xml")])
    assert list(header.datafiles) == [str(tmp_path / "assets.csv")]
    assert "lon" not in dict(header.fieldmap)


def test_build_slice_by_event_is_the_step_for_fields_at_a_thousand_sites():
    assert calc.SLICE_BY_EVENT_NSITES == 1000
    assert len(calc.build_slice_by_event(np.array([0, 0, 1], np.uint32))) == 2
