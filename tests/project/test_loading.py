"""The engine finds our classes by itself, and nobody else pays for that."""

import os
import subprocess
import sys

import pytest
from openquake.hazardlib.gsim.base import registry

from oq_ena_gsims import relations

COUNT_OURS = """
from openquake.hazardlib import valid
from openquake.hazardlib.gsim import get_available_gsims
valid.gsim("ToroEtAl2002")
print(sum(name.startswith(("ENA_", "WNA_", "CSZ_")) for name in get_available_gsims()))
"""


def python(code, folder, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done


ORDERS = [
    "",
    "import oq_ena_gsims",
    "from oq_ena_gsims import ENA_ToroEtAl1997",
    "import oq_ena_gsims.wna.boore_1997",  # which other relations import
    "import oq_ena_gsims.core.relation",
]
#: Half of the engine's import is other libraries, so each order starts from a fork that has those.
EACH_IN_A_FORK = """
import os, sys, h5py, matplotlib.pyplot, numba, pandas, scipy.signal, scipy.stats, shapely
numba.njit(lambda: 0)()
assert not any(name.startswith(("openquake.", "oq_ena_gsims")) for name in sys.modules)
for code in {}:
    if not os.fork():
        exec(code)
        sys.stdout.flush()
        os._exit(0)
    assert os.wait()[1] == 0, code
"""
LIST_OURS = (
    "print(*{name.split('.')[1] for name in sys.modules if name.startswith('oq_ena_gsims.')})"
)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
@pytest.mark.slow
def test_any_import_order_loads_the_relations_and_nothing_else_of_ours(tmp_path):
    codes = [first + COUNT_OURS + LIST_OURS for first in ORDERS]
    done = python(EACH_IN_A_FORK.format(codes), tmp_path)
    lines = done.stdout.splitlines()
    assert lines[::2] == [str(len(relations()))] * len(ORDERS)
    assert all(set(line.split()) == {"core", "ena", "wna", "cascadia"} for line in lines[1::2])
    assert "oq-ena-gsims" not in done.stderr


def test_a_process_without_the_engine_loads_only_the_hook(tmp_path):
    loaded = python("import sys; print(*sys.modules)", tmp_path).stdout.split()
    assert "_oq_ena_gsims_hook" in loaded
    assert not {"numpy", "oq_ena_gsims", "openquake.hazardlib", "openquake.baselib"} & set(loaded)
    # What keeps the hook quick is that it imports nothing new.
    code = "import builtins, sys; del sys.modules['_oq_ena_gsims_hook']\n"
    code += "real = builtins.__import__\n"
    code += "builtins.__import__ = lambda name, *a: print(name) or real(name, *a)\n"
    code += "import _oq_ena_gsims_hook"
    imported = set(python(code, tmp_path).stdout.split())
    assert imported - {"_io"} == {"_oq_ena_gsims_hook", "os", "sys"}


def test_importing_the_package_does_not_import_the_engine(tmp_path):
    loaded = python("import sys, oq_ena_gsims; print(*sys.modules)", tmp_path).stdout.split()
    assert not {"numpy", "openquake.hazardlib"} & set(loaded)


@pytest.mark.parametrize("fault", ["raise OSError('a file is lost')", "exit('a file is lost')"])
def test_a_broken_plugin_says_why_once_and_spares_the_engine(fault, tmp_path):
    # A stand-in for the engine. The next test spares the real one.
    (tmp_path / "openquake" / "hazardlib").mkdir(parents=True)
    for name in ("__init__.py", "hazardlib/__init__.py"):
        (tmp_path / "openquake" / name).touch()
    (tmp_path / "openquake" / "hazardlib" / "gsim.py").write_text("MODEL = 'loaded'")
    (tmp_path / "oq_ena_gsims.py").write_text(fault)
    code = (
        "import sys; sys.modules.pop('openquake', None)\n"  # an older engine imports it at start-up
    )
    code += "from openquake.hazardlib.gsim import MODEL; print(MODEL)\n"
    worker = f"import subprocess; subprocess.run([sys.executable, '-c', {code!r}])"
    done = python(code + worker, tmp_path)
    assert done.stdout.split() == ["loaded", "loaded"]
    assert done.stderr.count("oq-ena-gsims could not load") == 1
    assert "a file is lost" in done.stderr


def test_without_the_plugin_the_engine_works_and_has_none_of_our_names(tmp_path):
    (tmp_path / "oq_ena_gsims.py").write_text("raise OSError('a file is lost')")
    done = python(COUNT_OURS + "print(*get_available_gsims())", tmp_path)
    assert "a file is lost" in done.stderr
    count, *built_in = done.stdout.split()
    assert count == "0"
    assert "ToroEtAl2002" in built_in
    assert not any(name.startswith(("ENA_", "WNA_", "CSZ_")) for name in built_in)
    ours = {k for k, c in registry.items() if getattr(c, "__module__", "").startswith("oq_ena")}
    assert ours == set(relations())
    assert all(name.startswith(("ENA_", "WNA_", "CSZ_")) for name in ours)
