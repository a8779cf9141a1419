"""The `oq-ena` command. Each module parses, calls the library and prints.

They import the library only inside their commands, since importing the engine takes seconds.
"""

import click

from .. import __version__
from .catalogue import list_relations, show
from .check import check
from .common import Group
from .logic_tree import logic_tree
from .plot import plot
from .predict import predict
from .simulate import simulate
from .verify import verify


@click.group(cls=Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="oq-ena")
def main() -> None:
    """Look up, plot, check and simulate the ground-motion relations of oq-ena-gsims."""


for _command in (list_relations, show, predict, plot, logic_tree, verify, check, simulate):
    main.add_command(_command)
