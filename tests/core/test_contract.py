"""What every class and bare name must do. A new relation joins these tests by existing."""

import copy
import inspect
import pickle
import warnings
from xml.sax.saxutils import escape

import numpy as np
import pytest
import toml
from numpy.testing import assert_allclose, assert_array_equal
from openquake.baselib import hdf5
from openquake.hazardlib import const, valid
from openquake.hazardlib.contexts import RuptureContext
from openquake.hazardlib.gsim.base import GMPE, CoeffsTable, registry
from openquake.hazardlib.gsim_lt import GsimLogicTree
from openquake.hazardlib.imt import IMT, PGA, PGV, SA

from oq_ena_gsims import relations
from oq_ena_gsims.core.inputs import OF_THE_RUPTURE
from oq_ena_gsims.core.options import NumberOption
from oq_ena_gsims.core.relation import Relation

from ..support import (
    CLASSES,
    VARIANTS,
    compute,
    context,
    context_for,
    periods,
    random_inputs,
    variant_id,
)

ROUNDING = {"rtol": 0, "atol": 1e-12}
INPUTS = random_inputs(40)
TREE = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><logicTree logicTreeID="t">
<logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="s" applyToTectonicRegionType="x">
<logicTreeBranch branchID="b"><uncertaintyModel>{}</uncertaintyModel>
<uncertaintyWeight>1</uncertaintyWeight></logicTreeBranch></logicTreeBranchSet></logicTree></nrml>
"""


@pytest.fixture(params=VARIANTS, ids=variant_id)
def gsim(request):
    cls, options = request.param
    return cls(**options)


def measures(gsim):
    """Every declared measure: SA at each tabulated period and at one between."""
    declared = gsim.DEFINED_FOR_INTENSITY_MEASURE_TYPES
    imts = [kind() for kind in (PGA, PGV) if kind in declared]
    assert SA in declared and declared <= {PGA, PGV, SA}
    return [*imts, *map(SA, periods(gsim)), SA(sum(periods(gsim)[:2]) / 2)]


def results(gsim, inputs=INPUTS, imts=None):
    return compute(gsim, context_for(gsim, inputs), imts or measures(gsim))


def test_finite_at_the_extremes(gsim):
    mag, distance = np.meshgrid(np.arange(3, 9.51, 0.25), [0, 1e-9, 1, 100, 2000])
    inputs = random_inputs(mag.size) | {"mag": mag.ravel()}
    inputs |= dict.fromkeys(gsim.REQUIRES_DISTANCES, distance.ravel())
    with warnings.catch_warnings(action="error"), np.errstate(all="raise"):
        out = results(gsim, inputs)
    assert np.isfinite(out).all()
    assert (out[1] > 0).all()


def test_zero_rows(gsim):
    assert results(gsim, random_inputs(0)).shape == (4, len(measures(gsim)), 0)


def test_context_is_unchanged(gsim):
    ctx = context_for(gsim, INPUTS)
    before = ctx.copy()
    compute(gsim, ctx, measures(gsim))
    assert ctx.tobytes() == before.tobytes()


def test_a_row_alone_equals_the_row_among_others(gsim):
    together = results(gsim)
    for i in range(0, 40, 3):
        alone = results(gsim, {name: values[i] for name, values in INPUTS.items()})
        assert_allclose(alone[:, :, 0], together[:, :, i], **ROUNDING)


@pytest.mark.parametrize("mag", [INPUTS["mag"], np.full(40, 6.7)], ids=["mixed", "shared"])
def test_many_rows_equal_few(gsim, mag, monkeypatch):
    monkeypatch.setattr("oq_ena_gsims.core.inputs.BLOCK_ROWS", 50)  # three blocks, the last short
    inputs, copies = INPUTS | {"mag": mag}, 3
    imts = measures(gsim)[:3]
    many = results(gsim, {name: np.tile(v, copies) for name, v in inputs.items()}, imts)
    assert_allclose(many, np.tile(results(gsim, inputs, imts), copies), **ROUNDING)


def test_order_of_measures(gsim):
    imts = measures(gsim)
    forward = results(gsim)
    assert_allclose(results(gsim, imts=imts[::-1])[:, ::-1], forward, **ROUNDING)
    assert_allclose(results(gsim, imts=imts[-1:]), forward[:, -1:], **ROUNDING)


def test_no_step_beside_a_tabulated_period(gsim):
    # The USGS's cap and sigma step just above 0.5 s by definition.
    steps = gsim.options.get("cap") or gsim.options.get("sigma") == "usgs2002"
    above = [(T, T * (1 + 1e-7)) for T in periods(gsim)[:-1] if not (steps and T == 0.5)]
    below = [(T, T * (1 - 1e-7)) for T in periods(gsim)[1:]]
    at, beside = ([SA(T) for T in side] for side in zip(*above, *below, strict=True))
    assert_allclose(results(gsim, imts=beside), results(gsim, imts=at), rtol=0, atol=1e-4)


def test_refuses_other_measures_by_name(gsim):
    first, last = gsim.COEFFS.periods[0], gsim.COEFFS.periods[-1]
    undeclared = [k() for k in (PGA, PGV) if k not in gsim.DEFINED_FOR_INTENSITY_MEASURE_TYPES]
    others = [IMT("CAV"), IMT("AvgSA(0.5)", 0.5), SA(0.5, damping=2)]
    for imt in [SA(first * 0.99), SA(last * 1.001), *undeclared, *others]:
        with pytest.raises(ValueError) as refusal:
            results(gsim, imts=[imt])
        for part in (type(gsim).__name__, repr(imt), f"{first:.4g} to {last:.4g} s"):
            assert part in str(refusal.value)


def test_declarations(gsim):
    assert type(gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT) is const.IMC
    assert type(gsim.DEFINED_FOR_TECTONIC_REGION_TYPE) is const.TRT
    assert all(f"{part}:" in gsim.__doc__ for part in ("Reference", "Component", "Site", "Notes"))
    assert {"mag"} < set(gsim.VALID_RANGE) <= set(gsim.requires())
    if "vs30" not in gsim.REQUIRES_SITES_PARAMETERS:
        assert gsim.DEFINED_FOR_REFERENCE_VELOCITY > 0


def test_reads_every_input_that_it_declares(gsim):
    # The other tests give it those inputs alone, so it reads no more.
    ctx = context_for(gsim, INPUTS)
    for name in gsim.requires():
        lacking = context(**{other: ctx[other] for other in gsim.requires() if other != name})
        with pytest.raises(ValueError, match=f"no field of name {name}"):
            compute(gsim, lacking, measures(gsim))


def assert_same(copied, gsim):
    assert type(copied) is type(gsim)
    assert copied.options == gsim.options
    assert_array_equal(results(copied), results(gsim))


def test_pickling(gsim):
    unused = pickle.dumps(gsim)
    results(gsim)
    assert len(pickle.dumps(gsim)) == len(unused), "a cache was pickled"
    for copied in (pickle.loads(unused), copy.deepcopy(gsim)):
        assert_same(copied, gsim)
        assert copied == gsim


def test_logic_tree_round_trip(gsim, tmp_path):
    assert_same(valid.gsim(repr(gsim)), gsim)
    (tmp_path / "tree.xml").write_text(TREE.format(escape(repr(gsim))))
    with hdf5.File(str(tmp_path / "tree.hdf5"), "w") as store:
        store["tree"] = GsimLogicTree(str(tmp_path / "tree.xml"))
    with hdf5.File(str(tmp_path / "tree.hdf5"), "r") as store:
        [[stored]] = store["tree"].values.values()
    assert_same(stored, gsim)


def test_different_options_are_never_equal():
    instances = [cls(**options) for cls, options in VARIANTS]
    assert len(set(instances)) == len(instances)
    assert all(a != b for i, a in enumerate(instances) for b in instances[:i])


def test_inside_modifiable_gmpe(gsim):
    scaling = {"set_scale_median_scalar": {"scaling_factor": 2.0}}
    wrapper = valid.gsim(toml.dumps({"ModifiableGMPE": {"gmpe": toml.loads(repr(gsim))} | scaling}))
    expected = results(gsim)
    expected[0] += np.log(2)
    assert set(gsim.requires()) <= set(wrapper.requires())
    out = compute(wrapper, context_for(gsim, INPUTS), measures(gsim))
    assert_allclose(out, expected, **ROUNDING)


class Constant(GMPE):
    """A partner for any relation in an average."""

    DEFINED_FOR_TECTONIC_REGION_TYPE = DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = ""
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = REQUIRES_SITES_PARAMETERS = set()
    REQUIRES_RUPTURE_PARAMETERS = REQUIRES_DISTANCES = set()

    def compute(self, ctx: np.recarray, imts, mean, sig, tau, phi):
        mean[:], sig[:] = 0, 0.5


def test_inside_avg_gmpe(gsim):
    [(name, options)] = toml.loads(repr(gsim)).items()
    parts = {"a": {name: options | {"weight": 0.25}}, "b": {"Constant": {"weight": 0.75}}}
    wrapper = registry["AvgGMPE"](**parts)
    own = context_for(gsim, INPUTS)
    ctx = context(**INPUTS | {"sids": 0} | {name: own[name] for name in own.dtype.names})
    assert set(gsim.requires()) <= set(wrapper.requires())
    mean, sig = results(gsim)[:2]
    out = compute(wrapper, ctx, measures(gsim))
    assert_allclose(out[0], 0.25 * mean, **ROUNDING)
    assert_allclose(out[1], np.sqrt(0.25 * sig**2 + 0.75 * 0.5**2), **ROUNDING)


@pytest.mark.parametrize(
    "cls", [c for c in relations().values() if c.FIXED], ids=lambda c: c.__name__
)
def test_bare_name(cls):
    [base] = cls.__bases__
    assert_array_equal(results(cls()), results(base(**cls.FIXED)))
    assert cls(**cls.FIXED).options == cls().options
    assert cls().VALID_RANGE == base(**cls.FIXED).VALID_RANGE
    for option in cls.OPTIONS:
        if option.name in cls.FIXED:
            for value in set(option.values) - {cls.FIXED[option.name]}:
                with pytest.raises(ValueError, match=f"{option.name} = .* contradicts the name"):
                    cls(**{option.name: value})


@pytest.mark.parametrize("bad", [np.nan, 0, -760, np.inf])
def test_every_class_that_reads_vs30_refuses_an_impossible_one(bad):
    readers = [g for g in (cls(**o) for cls, o in VARIANTS) if "vs30" in g.requires()]
    assert len({type(gsim) for gsim in readers}) >= 19
    for gsim in readers:
        ctx = context_for(gsim, INPUTS)
        ctx.vs30[17] = bad
        with pytest.raises(ValueError, match=f"vs30 .* has {bad}"):
            compute(gsim, ctx, ["PGA"])


def test_takes_the_engines_older_context(gsim):
    one = {k: v[0] if k in OF_THE_RUPTURE else v for k, v in INPUTS.items()}
    ctx = context_for(gsim, one)
    fields = [(k, one[k] if k in OF_THE_RUPTURE else np.array(ctx[k])) for k in ctx.dtype.names]
    older = RuptureContext([*fields, ("sids", np.arange(40))])
    assert_array_equal(compute(gsim, older, ["0.2"]), compute(gsim, ctx, ["0.2"]))


@pytest.mark.parametrize("cls", relations().values(), ids=lambda c: c.__name__)
def test_a_class_gives_its_periods_with_no_instance(cls):
    [table] = [v for _, v in inspect.getmembers(cls) if isinstance(v, CoeffsTable)]
    assert [imt.period for imt in table.sa_coeffs] == cls().COEFFS.periods
    assert [imt.period for imt in cls.COEFFS.sa_coeffs] == cls().COEFFS.periods


@pytest.mark.parametrize("cls", CLASSES.values(), ids=lambda c: c.__name__)
def test_changed_coefficients_are_refused_and_never_ignored(cls):
    gsim, name = cls(), cls.COEFFS.names[0]
    other = CoeffsTable(f"IMT {name}\npga 3.2")
    with pytest.raises(ValueError, match="ModifiableGMPE"):
        gsim.COEFFS |= other
    with pytest.raises(ValueError, match="ModifiableGMPE"):
        gsim.COEFFS = other
    with pytest.raises(ValueError, match="read-only"):
        gsim.COEFFS[PGA()][name] = 3.2
    mine = type(cls)("Mine", (cls,), {"COEFFS": other})
    del registry["Mine"]
    with pytest.raises(ValueError, match="ModifiableGMPE"):
        mine()


@pytest.mark.parametrize("cls", relations().values(), ids=lambda c: c.__name__)
def test_class_declares_what_its_default_instance_does(cls):
    for name, value in vars(cls()).items():
        if name.startswith(("DEFINED_FOR", "REQUIRES", "VALID")):
            assert getattr(cls, name) == value, name


@pytest.mark.parametrize("cls", relations().values(), ids=lambda c: c.__name__)
def test_refuses_unknown_options_and_values(cls):
    with pytest.raises(ValueError, match=f"{cls.__name__} has no option 'nonsense'"):
        cls(nonsense=1)
    for option in cls.OPTIONS:
        for value in ("nonsense", 0, 1.0, [1], float("nan")):
            if isinstance(option, NumberOption) and value in (0, 1):
                value = option.limits[value == 1] + value - 0.5  # just outside each limit
            with pytest.raises(ValueError, match=f"{option.name} = .* Allowed values: "):
                cls(**{option.name: value})


def test_every_parents_inputs_are_sets():
    """The model-building toolkit adds those of a class's parent to its own."""
    for cls in relations().values():
        for parent in cls.__mro__[1 : cls.__mro__.index(Relation) + 1]:
            for kind in ("DISTANCES", "RUPTURE_PARAMETERS", "SITES_PARAMETERS", "ATTRIBUTES"):
                declared = getattr(parent, f"REQUIRES_{kind}")
                assert isinstance(declared, set | frozenset)
                assert parent is not Relation or not declared
