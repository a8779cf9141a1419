"""What setup.cfg alone cannot do: leave alone an engine that is installed, put the start-up hook at
the top of site-packages, and put the verification tables inside the package."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools.command.build_py import build_py
from setuptools.command.egg_info import egg_info

FILES = ("oq_ena_gsims.pth", "_oq_ena_gsims_hook.py")
ENGINE = "openquake-engine"

# An engine's checkout may be on the path with no record of an install, so it is looked for too.
LIST_INSTALLED = f"""
from importlib import metadata, util
for package in metadata.distributions():
    print(package.metadata.get("Name"))
if util.find_spec("openquake") and util.find_spec("openquake.baselib"):
    print({ENGINE!r})
"""


def package_name(requirement: str) -> str:
    return re.sub(r"[-_.]+", "-", re.split(r"[^\w.-]", requirement.strip())[0]).lower()


def installed_packages() -> set[str]:
    """Those of the environment that pip installs into, wherever on its path they are.

    pip builds with that environment's Python, and hides its packages by setting PYTHONPATH and
    PYTHONNOUSERSITE. `-E` ignores both. uv builds in an environment of its own, which has none.
    """
    command = [sys.executable, "-E", "-P", "-c", LIST_INSTALLED]
    names = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    return set(map(package_name, os.fsdecode(names).splitlines()))


class RequireWhatIsMissing(egg_info):
    """Beside an engine, require none of the packages that are there.

    Our limits would make pip replace them. Even a requirement with no limit makes it enforce that
    package's own, such as the GDAL of engine 3.26, which working installations can lack.
    """

    def run(self) -> None:
        if ENGINE in (installed := installed_packages()):
            wanted = self.distribution.install_requires
            missing = [each for each in wanted if package_name(each) not in installed]
            self.distribution.install_requires = missing
            self.distribution.metadata.install_requires = missing
        super().run()


class BuildWithHook(build_py):
    def run(self) -> None:
        super().run()
        # An editable install discards build_lib, and packs what it finds in install_lib.
        install = self.get_finalized_command("install")
        target = Path(install.install_lib if self.editable_mode else self.build_lib)
        self.mkpath(str(target))
        for name in FILES:
            self.copy_file(str(Path(__file__).with_name(name)), str(target / name))
        if not self.editable_mode:  # an editable install finds the tables in the checkout
            tables = target / "oq_ena_gsims" / "verification_tables"
            shutil.rmtree(tables, ignore_errors=True)
            source = Path(__file__).parents[1] / "verification_tables"
            not_tables = shutil.ignore_patterns("transcriptions", "*.py", "*.md", "__pycache__")
            shutil.copytree(source, tables, ignore=not_tables)
