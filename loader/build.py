"""Put the start-up hook at the top of site-packages, which setup.cfg alone cannot do."""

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
