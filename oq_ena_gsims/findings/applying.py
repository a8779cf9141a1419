"""The list of rules, and how they are applied to a study that has their inputs."""

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, Literal, NamedTuple, TypeVar

from ..engine.quiet import quietly
from .branch_notes import merged
from .codes import Code, Input, declare
from .finding import Finding
from .study import GsimSet, Study

RULE_FAILED = declare(
    "rule-failed",
    "The trial run",
    warning="one of our rules could not be applied to this job. Please report it",
    reader="One of the checks on this job could not be made.",
)
#: What `check` has only after its trial run.
FROM_A_RUN = Input.HAZARD | Input.FINISHED | Input.TRIAL

Function = TypeVar("Function", bound=Callable[..., Iterable[Any]])
Scope = Literal["study", "set", "branch"]


class Rule(NamedTuple):
    function: Callable[..., Iterable[Any]]
    codes: tuple[Code, ...]
    per: Scope
    needs: Input
    after_trial: bool
    even_idle: bool


RULES: list[Rule] = []


def rule(
    *codes: Code,
    per: Scope = "study",
    needs: Input = Input.NONE,
    after_trial: bool = False,
    even_idle: bool = False,
) -> Callable[[Function], Function]:
    """Add a generator to the rules. It is applied wherever one of its codes has its inputs.

    :param codes: all that it may yield
    :param per: a rule on the `study` takes that. One on a `set` takes a branch set too. So does
        one on each `branch`, but it yields `BranchNote`s, of which those that are alike are merged
    :param needs: any inputs that it needs beyond those of its codes
    :param after_trial: whether it uses the trial run if there is one, without needing it
    :param even_idle: whether it applies to a set whose sources are all out of range
    """

    def add(function: Function) -> Function:
        is_late = after_trial or any((needs | code.needs) & FROM_A_RUN for code in codes)
        RULES.append(Rule(function, codes, per, needs, is_late, even_idle))
        RULES.sort(key=lambda each: each.function.__module__)  # whichever is imported first
        return function

    return add


@cache
def load(package: str, ending: str = "") -> None:
    """Import the modules of a package, for the codes and rules that they declare."""
    folders = importlib.import_module(package).__path__
    for module in pkgutil.walk_packages(folders, f"{package}."):
        if module.name.endswith(ending):
            importlib.import_module(module.name)


def of_study(study: Study, chosen: Callable[[Rule], bool] = lambda _: True) -> Iterator[Finding]:
    """What every rule finds, or just the `chosen` ones."""
    yield from of_whole(study, chosen)
    for each in study.gsim_sets:
        is_idle = study.is_idle(each.region)  # then the engine never runs its models
        own = (lambda x: x.even_idle and chosen(x)) if is_idle else chosen
        yield from of_branches(study, each, own)
        yield from of_set(study, each, own)


def of_whole(study: Study, chosen: Callable[[Rule], bool] = lambda _: True) -> Iterator[Finding]:
    for each in _rules(study, "study", chosen):
        yield from _allowed(each, study, applied(each.function, study.name, study))


def of_set(
    study: Study, gsim_set: GsimSet, chosen: Callable[[Rule], bool] = lambda _: True
) -> Iterator[Finding]:
    for each in _rules(study, "set", chosen):
        yield from _allowed(each, study, applied(each.function, gsim_set.place, study, gsim_set))


def of_branches(
    study: Study, gsim_set: GsimSet, chosen: Callable[[Rule], bool] = lambda _: True
) -> Iterator[Finding]:
    for each in _rules(study, "branch", chosen):
        notes = applied(each.function, gsim_set.place, study, gsim_set)
        yield from _allowed(each, study, merged(gsim_set, notes))


def _rules(study: Study, per: Scope, chosen: Callable[[Rule], bool]) -> list[Rule]:
    load(__package__, "_rules")
    has = study.has
    own = (each for each in RULES if each.per == per and chosen(each))
    return [each for each in own if any(each.needs | code.needs in has for code in each.codes)]


def _allowed(rule: Rule, study: Study, found: Iterable[Finding]) -> Iterator[Finding]:
    """Without those whose code lacks an input, so that none is given where the manual says not."""
    has = study.has
    lacking = {code.name for code in rule.codes if code.needs not in has}
    return (each for each in found if each.code not in lacking)


def applied(function: Callable[..., Iterable[Any]], place: str, *arguments: Any) -> list[Any]:
    """What a rule finds. If the rule itself fails, that is a finding, and the others go on."""
    found: list[Any] = []
    try:
        with quietly():
            found.extend(function(*arguments))
    except Exception as error:
        subject = function.__name__.replace("_", " ")
        problem = f"The rule on {subject} could not be applied: {error!r}."
        remedy = "Check that point by other means, and please report this message."
        found.append(RULE_FAILED(place, problem, remedy))
    return found
