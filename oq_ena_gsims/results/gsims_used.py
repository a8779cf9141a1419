"""The relations that a job used, inside any wrappers, and short names for its branches."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from ..core.relation import Relation
from ..engine import gsim_facts
from ..engine.gsim_assumptions import is_extended
from ..engine.gsim_facts import GMPE, innermost, written
from .datastore import Datastore, SiteChoice
from .datastore.realizations import LogicTree, logic_tree


class UsedGsim(NamedTuple):
    """A model that did some of a job's computing."""

    gsim: GMPE
    imts: list[str]
    tree: LogicTree
    model_set: int
    #: The branch's own model, which is `gsim` or wraps it.
    branch: GMPE


def trees_at(job: Datastore, sites: SiteChoice) -> list[LogicTree]:
    return list(dict.fromkeys(logic_tree(job, row) for row in job.sites(sites).index))


def uses(tree: LogicTree) -> Iterator[UsedGsim]:
    """It leaves out a branch that has no weight at any of the job's measures, or no sample."""
    weighted = {imt: tree.branch[tree.weights(imt) > 0] for imt in tree.job.imts}
    for i, each in enumerate(tree.model_sets):
        for place, branch in enumerate(each.gsims):
            found: dict[int, UsedGsim] = {}
            for imt, branches in weighted.items():
                if place in branches[:, i] and each.weights_at(imt)[place] > 0:
                    for gsim in innermost(branch, imt):
                        found.setdefault(id(gsim), UsedGsim(gsim, [], tree, i, branch)).imts.append(
                            imt
                        )
            yield from found.values()


def extended_measures(job: Datastore, sites: SiteChoice) -> list[str]:
    """Those that some branch gives only through `spectrum = "extended"`."""
    used = [use for tree in trees_at(job, sites) for use in uses(tree)]
    return [m for m in job.imts if any(m in u.imts and is_extended(u.gsim, m) for u in used)]


def class_name(gsim: GMPE) -> str:
    """For one of our bare names, the class that it stands for."""
    cls: Any = type(gsim)
    return (cls.__base__ if getattr(cls, "FIXED", None) else cls).__name__


def brief_labels(gsims: Sequence[GMPE]) -> list[str]:
    """For each branch of a set: its relation, and just the options that tell it from others."""
    names = ["+".join(dict.fromkeys(map(class_name, innermost(gsim)))) for gsim in gsims]
    settings = [_settings(gsim) for gsim in gsims]
    labels = []
    for name, own in zip(names, settings, strict=True):
        alike = [other for each, other in zip(names, settings, strict=True) if each == name]
        differ = {
            key: value
            for key, value in own.items()
            if value is not None and any(other.get(key) != value for other in alike)
        }
        words = re.sub(r"\bgmpe_table=", "", gsim_facts.in_words(differ))
        labels.append(f"{re.sub(r'(ENA|WNA|CSZ)_|EtAl', '', name)} {words}".strip())
    return [f"{i}. {x}" if labels.count(x) > 1 else x for i, x in enumerate(labels, start=1)]


def _settings(gsim: GMPE) -> dict[str, Any]:
    """A model's options, with those of any wrappers, by their innermost names."""

    def flat(options: dict[str, Any]) -> Iterator[tuple[str, Any]]:
        for key, value in options.items():
            if isinstance(value, dict):
                yield from flat(value)
            elif key != "gmpe_name":
                yield key, PurePath(str(value)).name if key.endswith(("_file", "_table")) else value

    found = {} if isinstance(gsim, Relation) else dict(flat(written(gsim)))
    for each in innermost(gsim):
        found |= each.options if isinstance(each, Relation) else {}
    return found
