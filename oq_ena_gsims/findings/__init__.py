"""Rules that find what is wrong or doubtful in how ground-motion models are used.

Each rule is written once, and runs wherever its inputs are at hand: `check` prints the findings,
`report` puts them on its first page, and `predict` notes them. None of this is public.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..engine.quiet import quietly
from . import gsim_rules, hazard_rules, range_rules, set_rules, site_rules, source_rules, unit_rules
from .branch_notes import merged
from .finding import SEVERITIES, Finding
from .study import GsimSet, Study

__all__ = [
    "Finding",
    "Study",
    "applied",
    "in_order",
    "of_branches",
    "of_hazard",
    "of_set",
    "of_study",
    "of_tree",
]


def of_study(study: Study) -> Iterator[Finding]:
    """What every rule finds, but for those of `of_hazard`."""
    for rule in (*unit_rules.RULES, *source_rules.RULES):
        yield from applied(rule, study.name, study)
    yield from of_tree(study)
    for each in study.gsim_sets:
        if study.is_idle(each.region):  # its models are never run, but the engine reads its weights
            yield from applied(set_rules.weights, each.place, study, each)
        else:
            yield from of_branches(study, each)
            yield from of_set(study, each)


def of_branches(study: Study, gsim_set: GsimSet) -> Iterator[Finding]:
    """What the rules on single branches find. A problem that several share is reported once."""
    for rule in (*gsim_rules.RULES, *range_rules.RULES, *site_rules.RULES):
        yield from merged(gsim_set, applied(rule, gsim_set.place, study, gsim_set))


def of_hazard(study: Study) -> Iterator[Finding]:
    """What the rules find that use a job's hazard, if it is known. Apply them once that is."""
    for rule in (*hazard_rules.RULES, *source_rules.HAZARD_RULES):
        yield from applied(rule, study.name, study)


def of_tree(study: Study) -> Iterator[Finding]:
    for rule in set_rules.TREE_RULES:
        yield from applied(rule, study.name, study)


def of_set(study: Study, gsim_set: GsimSet) -> Iterator[Finding]:
    for rule in set_rules.RULES:
        yield from applied(rule, gsim_set.place, study, gsim_set)


def applied(rule: Callable[..., Iterable[Any]], place: str, *arguments: Any) -> list[Any]:
    """What a rule finds. If the rule itself fails, that is a finding, and the others go on."""
    found: list[Any] = []
    try:
        with quietly():
            found.extend(rule(*arguments))
    except Exception as error:
        problem = f"The rule on {rule.__name__.replace('_', ' ')} could not be applied: {error!r}."
        remedy = "Check that point by other means, and please report this message."
        found.append(Finding("rule-failed", "warning", place, problem, remedy))
    return found


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Errors first, and each finding once."""
    distinct = {(each.place, each.problem, each.remedy): each for each in findings}
    return sorted(distinct.values(), key=lambda each: SEVERITIES.index(each.severity))
