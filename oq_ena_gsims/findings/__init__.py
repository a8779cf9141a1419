"""Rules that find what is wrong or doubtful in how ground-motion models are used.

Each code is declared once, and its rule runs wherever its inputs are at hand: `check` prints the
findings, `report` puts them on its first page, and `predict` notes them. None of this is public.
"""

from .applying import applied, of_branches, of_set, of_study, of_whole, rule
from .codes import Input, declare
from .finding import Finding, in_order
from .study import Study

__all__ = [
    "Finding",
    "Input",
    "Study",
    "applied",
    "declare",
    "in_order",
    "of_branches",
    "of_set",
    "of_study",
    "of_whole",
    "rule",
]
