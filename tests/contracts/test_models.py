"""What the engine keeps on a ground-motion model, a wrapper and a table, and how it calls them."""

import ast
import inspect
import textwrap
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import pytest
import toml
from numpy.testing import assert_allclose
from openquake.baselib.general import BASE183, DictArray
from openquake.hazardlib import contexts, site, site_amplification, valid
from openquake.hazardlib.gsim.base import gsim_aliases, registry
from openquake.hazardlib.gsim_lt import GsimLogicTree
from openquake.hazardlib.imt import PGA
from scipy.stats import norm

from oq_ena_gsims.engine.gsim_spec import UNDECLARED_OPTIONS

from ..check.inputs import tree
from ..support import RELEASE

SOF = "[BooreEtAl2014]\nsof = false"


def test_a_model_keeps_its_text_in_toml_and_its_options_in_kwargs():
    gsim = valid.gsim(SOF)
    assert toml.loads(gsim._toml) == {"BooreEtAl2014": {"sof": False}}
    assert gsim.kwargs == {"sof": False}


def test_models_are_told_apart_by_their_toml():
    first, second = valid.gsim(SOF), valid.gsim(SOF)
    assert len({first, second}) == 1
    second._toml += "\n# another"
    assert len({first, second}) == 2


def test_to_toml_puts_a_bare_name_in_brackets():
    assert valid.to_toml("ToroEtAl2002").strip() == "[ToroEtAl2002]"


def test_gsim_aliases_gives_each_alias_as_the_toml_of_a_class():
    assert gsim_aliases
    assert all(next(iter(toml.loads(text))) in registry for text in gsim_aliases.values())


def test_mixture_model_is_taken_from_any_models_options_and_left_as_an_attribute():
    mixture = "[ToroEtAl2002]\nmixture_model = {factors = [0.8, 1.2], weights = [0.5, 0.5]}"
    assert valid.gsim(mixture).mixture_model == {"factors": [0.8, 1.2], "weights": [0.5, 0.5]}


def options_read(cls):
    """The keys that a constructor takes from its `**` argument, or from `self.kwargs`."""
    function = vars(cls).get("__init__")
    if not inspect.isfunction(function):
        return set()
    [definition] = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    holders = {"self.kwargs", getattr(definition.args.kwarg, "arg", "")}
    pairs = []
    for node in ast.walk(definition):
        if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Load):
            pairs.append((node.value, node.slice))
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("get", "pop"):
            pairs += [(node.func.value, key) for key in node.args[:1]]
        elif isinstance(node, ast.Compare):
            pairs.append((node.comparators[0], node.left))
    keys = {k.value for x, k in pairs if ast.unparse(x) in holders and isinstance(k, ast.Constant)}
    return keys - set(inspect.signature(function).parameters)


def test_undeclared_options_lists_what_each_class_reads_from_its_keywords():
    classes = {base for cls in registry.values() for base in getattr(cls, "__mro__", ())}
    passing = (
        cls
        for cls in classes
        if cls.__module__.startswith("openquake") and inspect.isfunction(vars(cls).get("__init__"))
        if "kw" in "".join(cls.__init__.__code__.co_varnames + cls.__init__.__code__.co_names)
    )
    unlisted = {
        cls.__name__: keys
        for cls in passing
        if (keys := options_read(cls) - set(UNDECLARED_OPTIONS.get(cls.__name__, ())))
    }
    assert not unlisted


def test_modifiable_gmpe_holds_its_model_in_gmpe_and_its_changes_in_params():
    gsim = valid.gsim(
        "[ModifiableGMPE]\ngmpe.ToroEtAl2002 = {}\nset_scale_median_scalar.scaling_factor = 2"
    )
    assert type(vars(gsim)["gmpe"]).__name__ == "ToroEtAl2002"
    assert gsim.params == {"set_scale_median_scalar": {"scaling_factor": 2}}


def test_multi_gmpe_holds_its_models_in_gsim_by_imt_or_kwargs():
    gsim = valid.gsim('[MultiGMPE."PGA".ToroEtAl2002]')
    [(imt, inner)] = (getattr(gsim, "gsim_by_imt", None) or gsim.kwargs).items()
    assert (str(imt), type(inner).__name__) == ("PGA", "ToroEtAl2002")


@pytest.mark.parametrize("name", ["AvgGMPE", "AvgPoeGMPE"])
def test_an_average_holds_gsims_and_weights(name):
    gsim = valid.gsim(f"[{name}]\nb1.ToroEtAl2002.weight = 0.3\nb2.BooreEtAl2014.weight = 0.7")
    assert [type(each).__name__ for each in gsim.gsims] == ["ToroEtAl2002", "BooreEtAl2014"]
    assert list(gsim.weights) == [0.3, 0.7]


def test_the_models_of_average_sa_hold_avg_periods_or_t_low_and_t_high():
    inner = 'gmpe_name = "BooreEtAl2014"\ncorr_func = "baker_jayaram"'
    assert list(
        valid.gsim(f"[GenericGmpeAvgSA]\n{inner}\navg_periods = [0.5, 1.0]").avg_periods
    ) == [0.5, 1]
    indirect = valid.gsim(f"[GmpeIndirectAvgSA]\n{inner}\nt_low = 0.3\nt_high = 1.4")
    assert (indirect.t_low, indirect.t_high) == (0.3, 1.4)


def test_a_site_term_holds_the_rock_that_it_is_given_in_rock_vs30():
    text = '[Eurocode8Amplification]\ngmpe_name = "BooreEtAl2014"\nreference_velocity = 900.0'
    assert valid.gsim(text).rock_vs30 == 900


def test_a_model_with_branches_inside_it_holds_weights_signs():
    gsim = valid.gsim('[NSHMP2014]\ngmpe_name = "BooreEtAl2014"\nsgn = 0')
    assert list(gsim.weights_signs) == [(0.185, -1), (0.63, 0), (0.185, 1)]


@pytest.mark.skipif(RELEASE < (3, 25), reason="no conditional models yet")
def test_a_conditional_model_is_under_conditional_gmpe_and_lists_requires_imts():
    text = "[ModifiableGMPE]\ngmpe.BooreEtAl2014 = {}\n"
    gsim = valid.gsim(text + "conditional_gmpe.IA.gmpe.MacedoEtAl2019SInter = {}")
    assert "IA" in gsim.params["conditional_gmpe"]
    assert [x.string for x in registry["MacedoEtAl2019SInter"].REQUIRES_IMTS] == ["PGA", "SA(1.0)"]


def test_a_collapsed_set_is_one_model_with_weights(tmp_path):
    (tmp_path / "tree.xml").write_text(tree({"X": ["ToroEtAl2002", "BooreEtAl2014"]}))
    [gsim] = GsimLogicTree(str(tmp_path / "tree.xml"), ["X"]).collapse(["s0"]).values["X"]
    assert list(gsim.weights) == [0.5, 0.5]


def test_a_set_can_have_as_many_branches_as_base183_has_letters():
    assert len(set(BASE183)) == 183


def test_a_table_holds_m_w_distances_distance_type_and_filename(tmp_path):
    with h5py.File(tmp_path / "table.hdf5", "w") as file:
        file["Mw"], file["Distances"] = [5.0, 7.0], np.tile([[[1.0]], [[100.0]]], 2)
        file["Distances"].attrs["metric"] = "rrup"
        for group in ("IMLs", "Total"):
            file[f"{group}/T"], file[f"{group}/SA"] = [0.1, 1.0], np.full((2, 2, 2), 0.5)
    table = valid.gsim('[GMPETable]\ngmpe_table = "table.hdf5"', str(tmp_path))
    assert (list(table.m_w), table.distance_type) == ([5, 7], "rrup")
    assert table.distances.shape == (2, 1, 2)
    assert str(table.filename) == str(tmp_path / "table.hdf5")
    assert list((getattr(table, "imls", None) or table.imtls)["T"]) == [0.1, 1]


def test_new_ctx_makes_a_context_that_get_mean_stds_takes_whole():
    gsim = valid.gsim("ToroEtAl2002")
    maker = contexts.ContextMaker("*", [gsim], {"imtls": {"PGA": [0]}})
    ctx = maker.new_ctx(2)
    ctx["mag"], ctx["rjb"] = 6, [10, 100]
    direct = np.zeros((4, 1, 2))
    gsim.compute(ctx, [PGA()], *direct)
    assert_allclose(maker.get_mean_stds([ctx], split_by_mag=False)[:, 0], direct, rtol=1e-6)


def test_the_names_of_a_models_inputs_are_in_three_lists():
    assert {"mag", "rake", "ztor", "hypo_depth"} <= set(contexts.RuptureContext._slots_)
    assert {"rrup", "rjb", "rx"} <= set(contexts.KNOWN_DISTANCES)
    assert (site.site_param_dt["vs30measured"], "z1pt0" in site.site_param_dt) == (bool, True)


def test_get_poes_site_needs_only_loglevels_phi_b_and_the_settings_function():
    factors = pd.DataFrame(
        [(b"a", 4.0, distance, level, 2.0, 0.01) for distance in (0, 99) for level in (1e-3, 9)],
        columns=["ampcode", "from_mag", "from_rrup", "level", "PGA", "sigma_PGA"],
    )
    settings = SimpleNamespace(af=site_amplification.AmplFunction.from_dframe(factors))
    levels = np.log(np.geomspace(0.001, 5, 41))
    maker = SimpleNamespace(loglevels=DictArray({"PGA": levels}), phi_b=1.0, oq=settings)
    ctx = np.rec.fromrecords([(6.0, 20.0, b"a", 0)], names="mag,rrup,ampcode,sids")
    poes = site_amplification.get_poes_site(np.array([[[np.log(0.1)]], [[0.6]]]), maker, ctx)
    # The engine sums over 40 steps of rock motion, each 0.2 wide in the logarithm.
    assert_allclose(poes[0, 10:], norm.sf(levels[10:], np.log(0.2), 0.6), atol=0.07)


def test_read_df_keeps_the_rock_of_amplification_factors_in_vs30_ref(tmp_path):
    (tmp_path / "a.csv").write_text('#,,"vs30_ref=760"\nampcode,PGA,sigma_PGA\na,2,0\n')
    assert site_amplification.AmplFunction.read_df(str(tmp_path / "a.csv")).vs30_ref == 760


def test_a_branch_without_a_weight_for_an_imt_counts_as_1_there(tmp_path):
    by_imt = {"ToroEtAl2002": {"": 0.5, "PGA": 0.2}, "BooreEtAl2014": {"": 0.5, "PGA": 0.8}}
    sets = {"X": by_imt, "Y": {"ToroEtAl2002": 0.25, "BooreEtAl2014": 0.75}}
    (tmp_path / "tree.xml").write_text(tree(sets))
    weights = [each.weight for each in GsimLogicTree(str(tmp_path / "tree.xml"), ["X", "Y"])]
    assert_allclose([each[0] for each in weights], [0.2, 0.2, 0.8, 0.8])
