"""Random trees, judged by the realizations that the engine makes of their file."""

import itertools
import math

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from openquake.hazardlib.gsim_lt import GsimLogicTree

from oq_ena_gsims import logic_trees as lt

MODELS = [
    ("ENA_Campbell2003", {}),
    ("ENA_Campbell2003", {"site": "bc", "cap": True}),
    ("ENA_AtkinsonBoore2006", {"stress_bars": 140 / 3}),
    ("ENA_FrankelEtAl1996", {"magnitude": "mLg", "conversion": "j96"}),
    ("ENA_ToroEtAl1997", {"mixture_model": {"factors": [1, 1.2], "weights": [0.5, 0.5]}}),
]
#: The engine's name for each intensity measure, and the ways in which a user may write it.
SPELLINGS = {"PGA": ["PGA", "pga"], "SA(0.2)": ["5Hz", "SA(0.20)"], "SA(1.0)": ["1s", "SA(1)"]}


@st.composite
def branch_sets(draw):
    """Rows of a model's name, options, weight, and each IMT's spelling and weight if it has one."""
    models = draw(st.permutations(MODELS))[: draw(st.integers(1, 3))]
    parts = [draw(st.integers(1, 9)) for _ in models]
    rows = [(*model, part / sum(parts), {}) for model, part in zip(models, parts, strict=True)]
    for imt in draw(st.lists(st.sampled_from(list(SPELLINGS)), unique=True)):
        # Some branches share their weight anew, and the others are silent.
        some = draw(st.permutations(rows))[: draw(st.integers(1, len(rows)))]
        parts = [draw(st.integers(0, 9)) + (row is some[0]) for row in some]
        for row, part in zip(some, parts, strict=True):
            weight = min(1, math.fsum(x[2] for x in some) * part / sum(parts))
            row[3][imt] = draw(st.sampled_from(SPELLINGS[imt])), weight
    return rows


@given(st.lists(branch_sets(), min_size=1, max_size=3))
@example(  # the engine tells from the first branch alone whether there are such weights
    [
        [(*MODELS[0], 0.5, {}), (*MODELS[1], 0.5, {})],
        [(*MODELS[0], 0.5, {"PGA": ("PGA", 0)}), (*MODELS[1], 0.5, {"PGA": ("PGA", 1)})],
    ]
)
def test_the_engines_realizations_have_the_models_and_weights_asked_for(tmp_path_factory, sets):
    trees = [
        lt.Tree(
            "mine",
            [lt.Branch(x, w, y, weights_by_measure=dict(own.values())) for x, y, w, own in rows],
            tectonic_region=f"Region {number}",
        )
        for number, rows in enumerate(sets)
    ]
    path = tmp_path_factory.getbasetemp() / "random.xml"
    lt.write(path, *trees)
    engine = GsimLogicTree(str(path), [tree.tectonic_region for tree in trees])
    assert engine.has_imt_weights() == any(row[3] for rows in sets for row in rows)
    columns = sorted({imt for branch in engine.branches for imt in branch.weight.dic})
    for realization, rows in zip(engine, itertools.product(*sets), strict=True):
        for gsim, (name, options, *_) in zip(realization.value, rows, strict=True):
            read = {**gsim.options, "mixture_model": getattr(gsim, "mixture_model", None)}
            assert (type(gsim).__name__, {key: read[key] for key in options}) == (name, options)
        for imt in (*SPELLINGS, "PGV"):
            asked = math.prod(own[imt][1] if imt in own else w for _, _, w, own in rows)
            column = columns.index(imt if imt in columns else "weight")
            assert realization.weight[column] == pytest.approx(asked, abs=1e-12)
