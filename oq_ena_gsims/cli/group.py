"""The command itself, which gathers the subcommands."""

import importlib
import pkgutil
from pathlib import Path

import click

from .. import __version__
from .common import EngineGroup


@click.group(cls=EngineGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="oq-ena")
def main() -> None:
    """Ground-motion relations of eastern North America, from a logic tree to a report."""


for _entry in pkgutil.iter_modules([str(Path(__file__).parent)]):
    _module = importlib.import_module(f"{__package__}.{_entry.name}")
    for _command in getattr(_module, "COMMANDS", ()):
        main.add_command(_command)
