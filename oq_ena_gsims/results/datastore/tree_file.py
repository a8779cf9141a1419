"""A finished job's branch sets in its logic tree file, which says more than the datastore.

The engine stores no branch ID, line, comment or `mixture_model`.
"""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath

from ...engine.gsim_spec import GMPE, MIXTURE, GsimSpec
from ...engine.logic_tree_xml import XmlBranch, XmlBranchSet, read_sets
from ...engine.quiet import quietly


def sets_in(file: Path | None, label: str) -> dict[str | None, XmlBranchSet]:
    """By region, those of the tree for the sites with a `label`. None if the file is gone."""
    try:
        sets = read_sets(file) if file else []
    except (OSError, ValueError):
        return {}
    labelled = [each for each in sets if label and each.tree_id == label]
    return {each.region: each for each in labelled or [s for s in sets if not s.tree]}


def restore(
    xml: XmlBranchSet | None, gsims: Sequence[GMPE], weights: Sequence[Mapping[str | None, float]]
) -> XmlBranchSet | None:
    """Give the stored models what only the file has, unless it has been edited since."""
    if not xml or len(xml.branches) != len(gsims):
        return None
    if not all(map(_is_same, xml.branches, gsims, weights)):
        return None
    for branch, gsim in zip(xml.branches, gsims, strict=True):
        if not (spec := branch.spec()).is_alias:
            gsim.made_from = spec
        if MIXTURE in spec.options:
            setattr(gsim, MIXTURE, spec.options[MIXTURE])
    return xml


def _is_same(branch: XmlBranch, gsim: GMPE, weights: Mapping[str | None, float]) -> bool:
    def bare(spec: GsimSpec) -> GsimSpec:
        options = {k: v for k, v in spec.options.items() if k != MIXTURE}
        return GsimSpec(spec.name, options).with_files(lambda file: PurePath(file).name)

    try:
        spec = branch.spec()
        if not math.isclose(branch.weights()[None], weights[None], abs_tol=1e-6):
            return False
        with quietly():  # the engine adds to some options, and writes an alias out
            return bare(spec) == bare(GsimSpec.of(gsim)) or spec.build() == gsim
    except ValueError:
        return False
