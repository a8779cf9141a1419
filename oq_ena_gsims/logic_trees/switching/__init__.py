"""Switch a logic tree from the engine's classes to ours."""

from .set_options import OptionsChange
from .switch_tree import switch
from .switched_branch import SwitchedBranch

__all__ = ["OptionsChange", "SwitchedBranch", "switch"]
