"""Say in one sentence that a library is missing, or that the engine is not one that we know.

This must load when nothing else does, so it imports only the standard library.
"""

import importlib.util
import re
import shlex
import shutil
import subprocess
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

#: The first and last releases of the engine that this package is tested on.
OLDEST, NEWEST = (3, 23), (3, 26)

#: What pip is to install for each module that we, the engine or our libraries import. A module's
#: name is not always its package's, so no command is given for any other. setup.cfg has the
#: reasons for the limits.
REQUIREMENTS = {
    "openquake": "openquake.engine>=3.23,<3.26",
    "matplotlib": "matplotlib<3.11",
    "numpy": "numpy<2.5",
    "pandas": "pandas<3",
    "scipy": "scipy<1.18",
    "click": "click>=8.1",
    "dateutil": "python-dateutil",
    "PIL": "pillow",
    "zmq": "pyzmq",
} | {
    name: name
    for name in (
        *("fiona", "h5py", "jinja2", "numba", "openpyxl", "psutil", "shapely", "toml"),
        *("alpha_shapes", "decorator", "django", "docutils", "h3", "pyproj", "requests"),
        *("et_xmlfile", "llvmlite", "markupsafe"),
    )
}
#: An engine brings all but these. Any that are missing are named at once, to spare more tries.
BEYOND_THE_ENGINE = ("click", "jinja2", "openpyxl")


def release_of(version: str) -> tuple[int, ...]:
    """The major and minor numbers of an engine's version, such as (3, 25)."""
    return tuple(map(int, re.findall(r"\d+", str(version))[:2]))


def unknown_engine() -> str | None:
    """A clause that says that the engine which is loaded is older or newer than those we know."""
    version = getattr(sys.modules.get("openquake.baselib"), "__version__", None)
    if version is None or OLDEST <= release_of(version) <= NEWEST:
        return None
    known = " to ".join(".".join(map(str, release)) for release in (OLDEST, NEWEST))
    return f"engine {version} is installed, and this oq-ena-gsims knows only {known}"


def explained(part: str, error: BaseException) -> str | None:
    """Why `part` stopped, if the installation shows in the error. Otherwise None."""
    if isinstance(error, CannotLoad):
        return str(error)
    cause = error.__cause__ if isinstance(error.__cause__, ImportError) else error
    module = (cause.name or "") if isinstance(cause, ImportError) else ""
    package = module.partition(".")[0]
    if isinstance(cause, ModuleNotFoundError) and package and not _is_installed(package):
        return _missing(part, package)
    seen = f"{type(error).__name__}: {re.sub(r' [(][^()]*[.]py[)]$', '', str(error))}"
    if unknown := unknown_engine():
        frames = traceback.extract_tb(error.__traceback__)
        place = "".join(f", in {Path(at.filename).name} line {at.lineno}" for at in frames[-1:])
        return f"{part} does not work here ({seen}{place}): {unknown}."
    if package == "openquake":
        return f"{part} needs a part of the engine that the installed one lacks ({seen})."
    return None


class CannotLoad(ImportError):
    """A part of the toolkit cannot load beside this engine, or without a library."""


@contextmanager
def loading(part: str, exits: bool = False) -> Iterator[None]:
    """Around the imports of a public module or, if it `exits`, of the command."""
    try:
        yield
    except Exception as error:
        if not (sentence := explained(part, error)):
            raise
        raise (SystemExit(f"Error: {sentence}") if exits else CannotLoad(sentence)) from None


def _is_installed(package: str) -> bool:
    # An engine that was uninstalled can leave its outer folder, which Python takes for a package.
    name = "openquake.baselib" if package == "openquake" else package
    try:
        return sys.modules.get(name) is not None or importlib.util.find_spec(name) is not None
    except ModuleNotFoundError:
        return False


def _missing(part: str, package: str) -> str:
    # Without an engine its libraries are missing too, and would be named one by one.
    if not _is_installed("openquake"):
        needed = "the OpenQuake engine"
        modules = ["openquake", "fiona", "pandas", "matplotlib", "numpy", "scipy"]
    elif package in REQUIREMENTS:
        needed, modules = package, [package]
    else:
        return f"{part} needs the Python module {package}, which is not installed."
    modules += [
        name for name in BEYOND_THE_ENGINE if name not in modules and not _is_installed(name)
    ]
    command = _install_command([REQUIREMENTS[name] for name in modules])
    return f"{part} needs {needed}, which is not installed: run {command}"


def _install_command(requirements: list[str]) -> str:
    """For this very environment, since the `pip` on the PATH may be another's."""
    quoted = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    python = quoted([sys.executable])
    # Double quotes keep < and > from every system's shell.
    words = " ".join(f'"{each}"' if {"<", ">"} & set(each) else each for each in requirements)
    if not _is_installed("pip") and shutil.which("uv"):
        return f"uv pip install --python {python} {words}"
    return f"{python} -m pip install {words}"
