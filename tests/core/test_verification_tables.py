"""The package against the scalar transcriptions and the tables that they write."""

import ast
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib.contexts import KNOWN_DISTANCES

from oq_ena_gsims.verification.comparison import RESULT_TYPES
from verification_tables import write

from .. import harness
from ..support import CLASSES, VARIANTS, compute, context_for, periods, random_inputs, variant_id

TRANSCRIPTIONS = {case["gsim"]: module for module in write.modules() for case in module.CASES}
CASES = [
    (index.parent, case)
    for index in sorted(write.FOLDER.glob("*/index.json"))
    for case in json.loads(index.read_text())["cases"]
]


def case_class(base, folder, case):
    class Case(base):
        GSIM_CLASS = CLASSES[case["gsim"]]
        BASE_DATA_PATH = str(folder)

        def test_tables(self):
            self.check(*case["files"], max_discrep_percentage=0.1, **case["options"])

    return Case


globals().update(
    (
        f"Test_{whose}_{folder.name}_{case['files'][0].removesuffix('_MEAN.csv')}",
        case_class(base, folder, case),
    )
    for whose, base in harness.HARNESSES.items()
    for folder, case in CASES
)


def test_tables_are_fresh():
    expected = {path: text for m in write.modules() for path, text in write.render(m).items()}
    on_disk = [*write.FOLDER.glob("*/*.csv"), *write.FOLDER.glob("*/index.json")]
    assert set(on_disk) == set(expected)
    stale = [path.name for path in on_disk if path.read_text() != expected[path]]
    assert not stale, "run: python -m verification_tables.write"


@pytest.mark.parametrize("name", CLASSES)
def test_every_option_value_has_a_table(name):
    covered = [
        CLASSES[name](**case["options"]).options for _, case in CASES if case["gsim"] == name
    ]
    for option in CLASSES[name].OPTIONS:
        assert set(option.values) <= {options[option.name] for options in covered}, option.name


def test_transcriptions_import_only_math_and_each_other():
    for path in Path(write.transcriptions.__path__[0]).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                assert [alias.name for alias in node.names] == ["math"], path.name
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 1, path.name


def column(name):
    return ("dist_" if name in KNOWN_DISTANCES else "site_" if name == "vs30" else "rup_") + name


@pytest.mark.parametrize("variant", VARIANTS, ids=variant_id)
def test_equals_the_transcription_on_random_inputs(variant):
    # Far tighter than the tables, so that the last digit of any coefficient counts.
    cls, options = variant
    gsim = cls(**options)
    name = (cls.__base__ if cls.FIXED else cls).__name__
    chosen = {
        o.name: gsim.options[o.name] for o in cls.OPTIONS if gsim.options[o.name] != o.default
    }
    T = np.array(periods(gsim))
    imts = [imt.string for imt in gsim.COEFFS if not imt.period]
    imts += [*T.tolist(), *(0.3 * T[1:] + 0.7 * T[:-1]).tolist()]
    ctx = context_for(gsim, random_inputs(25))
    out = compute(gsim, ctx, [str(imt) for imt in imts])
    out[0] = np.exp(out[0])
    rows = [{column(field): float(row[field]) for field in ctx.dtype.names} for row in ctx]
    for m, imt in enumerate(imts):
        key = imt.lower() if isinstance(imt, str) else imt
        found = [TRANSCRIPTIONS[name].evaluate(name, chosen, row, key) for row in rows]
        expected = [[result.get(kind, 0) for result in found] for kind in RESULT_TYPES]
        assert_allclose(out[:, m], expected, rtol=1e-10, err_msg=str(imt))
