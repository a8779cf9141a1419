"""Replace the engine's classes in one branch, and measure what that changes."""

from collections.abc import Iterator
from typing import Any

from ... import relations
from ...engine import builtin_equivalents, gsim_facts
from ...engine.builtin_equivalents import EXTENDED, Equivalent
from ...engine.gsim_spec import DROP_OPTIONS, Written, from_model, without_files
from .compare_gsims import Difference, difference, worst
from .toml_edit import Use, replaced, reworded, uses

#: Each class that was replaced in a branch, and by what.
Done = list[tuple[Use, Equivalent]]


def _gsim(written: Written) -> gsim_facts.GMPE:
    model = written.model()
    return (from_model(without_files(model)) if gsim_facts.files_of(model) else written).gsim()


def rewritten(written: Written, indent: str) -> tuple[Written, Done, list[str]]:
    """A branch with all that can be replaced, what that was, and notes on the rest.

    Raises ValueError with the reason if nothing can be.
    """
    found = list(uses(written.model()))
    if not found:
        [name] = written.model()
        if name in relations():
            raise ValueError("it is ours already")
        gsim_facts.check_name(name)
        raise ValueError("it has no class of the engine's for a paper that we implement")
    done, kept = [], []
    for use in found:
        ours = builtin_equivalents.equivalent(use.name, use.given)
        try:
            written = _with_ours(written, use, ours, indent)
            done.append((use, ours))
        except ValueError as error:
            kept.append((use.name, error))
    if not done:
        raise ValueError("; ".join(dict.fromkeys(str(error) for _, error in kept)))
    return written, done, [f"{name} stays: {error}." for name, error in kept]


def _with_ours(written: Written, use: Use, ours: Equivalent, indent: str) -> Written:
    """With ours for one use: by its options or, where a wrapper drops those, by a bare name."""
    if not ours.ours:
        raise ValueError(f"no class of ours is the same model, since {ours.reason}")
    try:
        before = list(gsim_facts.inside(_gsim(written)))
    except ValueError as error:
        raise ValueError(f"the engine cannot make it as it stands ({error})") from error
    meant = _alone(use)
    if not any(
        type(each) is type(meant)
        and builtin_equivalents.arguments_of(each) == builtin_equivalents.arguments_of(meant)
        for each in before
    ):
        raise ValueError(f"the engine does not run {use.name} here with the arguments written")

    count = sum(builtin_equivalents.is_instance(each, ours) for each in before)
    problem = f"drops the options of {ours}"
    for name, options in _spellings(use, ours):
        try:
            new = reworded(written, use, name, options, indent)
            after = gsim_facts.inside(_gsim(new))
        except ValueError as error:
            problem = f"refuses {ours} ({error})"
            continue
        if sum(builtin_equivalents.is_instance(each, ours) for each in after) > count:
            return new
    bare = ", and no bare name stands for those options" if ours.options else ""
    raise ValueError(f"its wrapper {problem}{bare}")


def _spellings(use: Use, ours: Equivalent) -> Iterator[tuple[str, Any]]:
    if not (ours.options and use.key and use.path[-1] in DROP_OPTIONS):
        yield str(ours.ours), ours.options
    yield from ((name, {}) for name in builtin_equivalents.bare_names(ours))


def _alone(use: Use) -> gsim_facts.GMPE:
    return (from_model({use.name: use.given}) if use.given else Written(use.name)).gsim()


def measure(old: Written, new: Written, done: Done) -> tuple[Difference, tuple[str, ...]]:
    """How a branch changes, and which lost measures an extended spectrum would restore.

    Raises ValueError with the reason if the change cannot be vouched for.
    """
    try:
        change = _difference(old, new, done)
    except ValueError as error:
        if any(str(ours.ours) in str(error) for _, ours in done):
            raise ValueError(f"ours cannot take its place here ({error})") from error
        raise ValueError(f"the engine cannot compute it, to compare ({error})") from error
    if change.unexplained:
        raise ValueError(f"ours would differ for no known cause: {change.unexplained}")
    if not (change.lost and any(builtin_equivalents.can_extend(ours) for _, ours in done)):
        return change, ()

    longer = [
        (use, e.plus(**EXTENDED) if builtin_equivalents.can_extend(e) else e) for use, e in done
    ]
    model = old.model()
    for use, ours in longer:
        model = replaced(model, use, str(ours.ours), ours.options, use.given)
    try:
        still = _difference(old, from_model(model), longer).lost
    except ValueError:  # from a wrapper that takes no options
        return change, ()
    return change, tuple(imt for imt in change.lost if imt not in still)


def _difference(old: Written, new: Written, done: Done) -> Difference:
    whole = _gsim(old)
    # AvgPoeGMPE has no median and sigma of its own: the engine averages its models' hazard.
    names = [type(each).__name__ for each in gsim_facts.inside(whole)]
    if not gsim_facts.files_of(old.model()) and "AvgPoeGMPE" not in names:
        return difference(whole, new.gsim())
    change = worst(
        [difference(_alone(use), builtin_equivalents.instance(ours)) for use, ours in done]
    )
    return change._replace(notes=(*change.notes, "Its classes were measured without the wrapper."))
