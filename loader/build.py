"""What setup.cfg alone cannot do: put the start-up hook at the top of site-packages, and the
verification tables inside the package."""

import shutil
from pathlib import Path

from setuptools.command.build_py import build_py

FILES = ("oq_ena_gsims.pth", "_oq_ena_gsims_hook.py")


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
