"""How the engine lays out a finished classical job."""

import pickle
import zlib

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib.contexts import ContextMaker
from openquake.hazardlib.valid import corename

from oq_ena_gsims.engine.start import release_of
from oq_ena_gsims.logic_trees import Branch, Tree

from ..jobs import POINT_SOURCE, run_quickly, write_job
from ..support import RELEASE


@pytest.fixture(scope="module")
def tree(store):
    return store["full_lt"].init()


@pytest.fixture(scope="module")
def group_of(store, tree):
    """The `grp_id` of each region's one group."""
    return {list(tree.trts)[int(x[0]) // 2**24]: i for i, x in enumerate(store["trt_smrs"][:])}


def unpickled(store, group):
    stored = store.getitem("_csm")
    assert isinstance(stored, h5py.Dataset) == (RELEASE < (3, 25))
    if isinstance(stored, h5py.Dataset):
        part = stored[group]
    else:
        [part] = [stored[key][:] for key in stored if key.partition("-")[0] == str(group)]
    return pickle.loads(zlib.decompress(part.tobytes()))


def test_the_file_records_the_engine_the_date_and_a_checksum(store):
    assert release_of(store.hdf5.attrs["engine_version"]) == RELEASE
    assert {"date", "checksum32"} <= set(store.hdf5.attrs)


def test_trt_smrs_is_the_region_times_2_to_the_24_plus_the_source_model(store):
    assert sorted(int(x) for each in store["trt_smrs"][:] for x in each) == [0, 2**24, 2**25]


def test_rates_are_by_site_gid_and_level_with_gids_in_order_of_group_and_branch(store, group_of):
    rates = np.zeros((2, 4, 6))
    table = store.getitem("_rates")
    np.add.at(rates, tuple(table[k][:] for k in ("sid", "gid", "lid")), table["rate"][:])
    # Every earthquake exceeds the first level of each intensity measure.
    by_region = {"A": [0.01, 0.01], "B": [-np.log(1 - 0.5 * 0.1)], "C": [0.002]}
    # From 3.24 the groups are in the order of their `trt_smrs`, as text.
    order = sorted(by_region, key=group_of.get if RELEASE < (3, 24) else None)
    expected = [rate for region in order for rate in by_region[region]]
    assert_allclose(rates[:, :, [0, 3]], np.broadcast_to(np.c_[expected], (2, 4, 2)), rtol=1e-3)


def test_curves_are_by_site_realization_or_statistic_imt_and_level(store):
    assert store["hcurves-rlzs"].shape == (2, 2, 2, 3)
    assert list(store["oqparam"].hazard_stats()) == ["mean"]
    mean = np.average(store["hcurves-rlzs"][:], axis=1, weights=[0.25, 0.75])
    assert_allclose(store["hcurves-stats"][:, 0], mean, rtol=1e-5)


def test_rup_has_a_row_for_each_rupture_and_site(store, group_of):
    table = store.getitem("rup")
    rows = table["grp_id"][:] == group_of["A"]
    assert sorted(table["sids"][:][rows]) == [0, 1]
    assert_allclose(table["mag"][:][rows], 6.5)
    assert_allclose(table["occurrence_rate"][:][rows], 0.01)
    assert {"rrup", "rjb", "rake", "rup_id", "probs_occur"} <= set(table)


def test_src_id_is_the_row_of_source_info(store, group_of):
    table = store.getitem("rup")
    [row] = set(table["src_id"][:][table["grp_id"][:] == group_of["A"]])
    source = store["source_info"][row]
    assert (source["source_id"], source["code"], source["grp_id"]) == (b"s", b"P", group_of["A"])


def test_source_info_counts_what_each_source_gave_in_num_ctxs_or_num_sites(store):
    info = store["source_info"][:]
    [source] = info[info["source_id"] == b"s"]
    assert source["num_ctxs" if "num_ctxs" in info.dtype.names else "num_sites"] > 0


def test_source_mags_has_each_regions_magnitudes_as_text(store):
    assert list(store["source_mags"]["A"].asstr()[:]) == ["6.50"]


def test_toms_gives_only_a_cluster_an_occurrence_rate(store, group_of):
    found = [i for i, text in enumerate(store["toms"][:]) if b"occurrence_rate" in text]
    assert found == [group_of["C"]]


def test_src_mutex_lists_the_groups_of_exclusive_sources(store, group_of):
    assert set(store["src_mutex"]["grp_id"]) == {group_of["B"]}


def test_source_groups_has_the_codes_of_each_groups_sources(store, group_of):
    codes = {int(x["grp_id"]): x["codes"] for x in store["source_groups"][:]}
    assert [group for group, own in codes.items() if b"N" in own] == [group_of["B"]]


def test_csm_holds_each_group_as_a_compressed_pickle_with_these_attributes(store, group_of):
    group = unpickled(store, group_of["B"])
    assert {"cluster", "src_interdep", "rup_interdep", "sources"} <= vars(group).keys()
    assert (group.src_interdep, group.rup_interdep, group.grp_probability) == (
        "mutex",
        "indep",
        0.5,
    )
    assert [source.mutex_weight for source in group] == [0.25, 0.75]
    assert {"id", "name", "source_id", "offset", "data"} <= vars(group[0]).keys()


def test_a_clusters_rate_is_in_its_temporal_occurrence_model(store, group_of):
    group = unpickled(store, group_of["C"])
    model = group.temporal_occurrence_model
    assert (bool(group.cluster), model.occurrence_rate, model.time_span) == (True, 0.002, 1)


def test_get_ctxs_or_get_ctx_iter_makes_a_stored_sources_ruptures_again(store, tree, group_of):
    settings = store["oqparam"]
    settings.mags_by_trt = {k: list(v.asstr()[:]) for k, v in store["source_mags"].items()}
    maker = ContextMaker("B", tree.gsim_lt.values["B"], settings)
    make = getattr(maker, "get_ctxs", None) or maker.get_ctx_iter
    [ctx] = make(unpickled(store, group_of["B"])[0], store["sitecol"].filtered([1]))
    assert_allclose(ctx.probs_occur, [[0.9, 0.1]])
    assert list(ctx.sids) == [1]


def test_full_lt_gives_each_realization_its_paths_and_its_very_models(tree):
    first, second = tree.get_realizations()
    assert first.gsim_rlz.value[0] is tree.gsim_lt.values["A"][0]
    assert second.gsim_rlz.value[0] is tree.gsim_lt.values["A"][1]
    assert [tuple(first.sm_lt_path)] == [tuple(each.lt_path) for each in tree.sm_rlzs]
    assert tree.num_samples == 0


def test_full_lt_keeps_its_realizations_only_in_rlzs(store):
    tree = store["full_lt"].init()
    tree.sm_rlzs[0].lt_path = ("another",)
    vars(tree).pop("_rlzs", None)
    assert tuple(tree.get_realizations()[0].sm_lt_path) == ("another",)


def test_task_info_names_the_step_that_sums_the_rates(store):
    assert b"postclassical" in store["task_info"]["taskname"]
    assert len(store["_rates/rate"])


def test_gsim_lt_has_bsetdict_and_each_branchs_weight_in_dic(tree):
    assert list(tree.gsim_lt.bsetdict) == ["A", "B", "C"]
    weights = [b.weight.dic for b in tree.gsim_lt.branches if b.trt == "A"]
    assert weights == [{"weight": 0.25}, {"weight": 0.75}]


def test_wget_gives_the_realizations_weights_at_an_imt(tree):
    weigher = getattr(tree, "wget", None) or tree.gsim_lt.wget
    weights = np.array([each.weight for each in tree.get_realizations()])
    assert_allclose(weigher(weights, "SA(1.0)"), [0.25, 0.75])


def test_the_source_tree_keeps_its_sets_and_the_names_of_its_files(store, tree):
    [branch_set] = tree.source_model_lt.branchsets
    [branch] = branch_set.branches
    assert (branch_set.uncertainty_type, branch.value, branch.weight) == (
        "sourceModel",
        "source_model.xml",
        1,
    )
    assert set(store["full_lt/source_data"]["fname"]) == {b"source_model.xml"}


@pytest.mark.parametrize("source_id", ["a", "a:0", "a;1", "a.2", "a!b1"])
def test_corename_drops_what_the_engine_adds_to_a_sources_id(source_id):
    assert corename(source_id) == "a"


def test_a_disaggregation_stores_its_edges_levels_realizations_and_bins(tmp_path):
    settings = {"calculation_mode": "disaggregation", "sites": "-90 35", "truncation_level": 3}
    settings |= {"iml_disagg": {"PGA": 1e-6}, "mag_bin_width": 1, "distance_bin_width": 500}
    settings |= {"coordinate_bin_width": 50, "num_epsilon_bins": 1, "disagg_outputs": "Mag"}
    tree = Tree("one", [Branch("ToroEtAl2002", 1)], tectonic_region="A")
    job = write_job(tmp_path, {"A": POINT_SOURCE}, [tree], **settings)
    with h5py.File(run_quickly(job, tmp_path)) as file:
        assert {"Mag", "Dist", "Eps"} <= set(file["disagg-bins"])
        assert file["best_rlzs"][:].tolist() == [[0]]
        assert_allclose(file["hmap3"], [[[1e-6]]], rtol=1e-6)
        # By site, magnitude, intensity measure, level and realization.
        assert file["disagg-rlzs/Mag"].ndim == 5
        assert_allclose(file["disagg-rlzs/Mag"][:].sum(), -np.expm1(-0.01), rtol=1e-3)
