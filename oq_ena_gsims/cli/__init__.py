"""The `oq-ena` command. Each module parses, calls the library and prints.

A module lists its subcommands in `COMMANDS`. They import the library only when they run,
since importing the engine takes seconds.
"""

import importlib
import pkgutil

import click

from .. import __version__
from .common import EngineGroup


@click.group(cls=EngineGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="oq-ena")
def main() -> None:
    """Ground-motion relations of eastern North America, from a logic tree to a report."""


for _entry in pkgutil.iter_modules(__path__):
    for _command in getattr(importlib.import_module(f"{__name__}.{_entry.name}"), "COMMANDS", ()):
        main.add_command(_command)
