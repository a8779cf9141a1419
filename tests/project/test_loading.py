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


@pytest.mark.parametrize(
    "first",
    [
        "",
        "import oq_ena_gsims",
        "from oq_ena_gsims import ENA_ToroEtAl1997",
        "import oq_ena_gsims.wna.boore_1997",  # which other relations import
        "import oq_ena_gsims.core.relation",
    ],
)
def test_any_import_order(first, tmp_path):
    done = python(first + COUNT_OURS, tmp_path)
    assert int(done.stdout) == len(relations())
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
    (tmp_path / "oq_ena_gsims.py").write_text(fault)
    worker = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {COUNT_OURS!r}])"
    done = python(COUNT_OURS + worker, tmp_path)
    assert done.stdout.split() == ["0", "0"]
    assert done.stderr.count("oq-ena-gsims could not load") == 1
    assert "a file is lost" in done.stderr


def test_no_name_replaces_a_built_in(tmp_path):
    code = "import sys; sys.modules['oq_ena_gsims'] = None\n"  # so that the plugin cannot load
    code += "from openquake.hazardlib.gsim import registry; print(*registry)"
    built_in = set(python(code, tmp_path).stdout.split())
    assert "ToroEtAl2002" in built_in
    assert not any(name.startswith(("ENA_", "WNA_", "CSZ_")) for name in built_in)
    ours = {k for k, c in registry.items() if getattr(c, "__module__", "").startswith("oq_ena")}
    assert ours == set(relations())
    assert all(name.startswith(("ENA_", "WNA_", "CSZ_")) for name in ours)
