"""Ground-motion logic trees: ready ones, and a way to compose your own.

from oq_ena_gsims import logic_trees as lt

faults = lt.east_2002_faults().for_region("Faults")
mine = lt.Tree("mine", [lt.Branch("ENA_Campbell2003", 0.4, {"site": "bc"}),
                        lt.Branch("ENA_FrankelEtAl1996", 0.6)])
lt.write("gsim_logic_tree.xml", faults, mine.for_region("Background"))
"""

from ..engine.installed import loading

with loading(__name__):
    from .nrml import read, to_nrml, write
    from .published import (
        NAMES,
        ab06_stress,
        cascadia_2002_interface,
        cascadia_2002_intraslab,
        east_2002_background,
        east_2002_faults,
        ready,
        toro,
        toro_total,
        west_2002_compressional,
        west_2002_compressional_gridded,
        west_2002_extensional,
        west_2002_extensional_gridded,
    )
    from .switching import OptionsChange, SwitchedBranch, switch
    from .tree import Branch, Tree, mix
    from .usgs_2008 import east_2008_background, east_2008_faults

__all__ = [
    "NAMES",
    "Branch",
    "OptionsChange",
    "SwitchedBranch",
    "Tree",
    "ab06_stress",
    "cascadia_2002_interface",
    "cascadia_2002_intraslab",
    "east_2002_background",
    "east_2002_faults",
    "east_2008_background",
    "east_2008_faults",
    "mix",
    "read",
    "ready",
    "switch",
    "to_nrml",
    "toro",
    "toro_total",
    "west_2002_compressional",
    "west_2002_compressional_gridded",
    "west_2002_extensional",
    "west_2002_extensional_gridded",
    "write",
]
