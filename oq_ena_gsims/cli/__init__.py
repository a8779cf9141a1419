"""The `oq-ena` command. Each module parses, calls the library and prints.

A module lists its subcommands in `COMMANDS`. They import the library only when they run,
since importing the engine takes seconds.
"""

from ..engine.installed import loading

with loading("oq-ena", exits=True):
    from .group import main

__all__ = ["main"]
