"""Replace the engine's classes in one branch, and measure what that changes."""

from collections.abc import Iterator
from typing import Any

from ... import relations
from ...engine import builtin_equivalents
from ...engine.builtin_equivalents import EQUIVALENTS, EXTENDED, Equivalent
from ...engine.builtin_errors import TAVAKOLI_2008, has_c1_corrected
from ...engine.gsim_spec import GMPE, GsimSpec, check_name
from ...engine.layers import Layer, unwrap
from .compare_gsims import Difference, NewModelFails, difference, worst
from .toml_edit import ModelText, arguments_given, with_class

#: Each class that was replaced in a branch, and by what.
Done = list[tuple[GsimSpec, Equivalent]]
#: These pass options on only from engine 3.26, and a tree must mean the same on the older ones.
DROP_OPTIONS = ("CB14BasinTerm", "CY14SiteTerm", "M9BasinTerm", "SplitSigmaGMPE")


def without_tables(spec: GsimSpec) -> GsimSpec:
    """A model that opens no file: a stand-in takes the place of each table in it."""
    for part in spec.walk():
        if "gmpe_table" in part.options and not part.key and not part.inner():
            spec = spec.replaced(part, "BooreEtAl2014", {}, part.options)
    return spec.with_files(lambda _: None)


def _layers(spec: GsimSpec) -> list[Layer]:
    return list(unwrap(without_tables(spec).build()).walk())


def _gsims(spec: GsimSpec) -> list[GMPE]:
    return [each.gsim for each in _layers(spec)]


def rewritten(model: ModelText, indent: str) -> tuple[ModelText, Done, list[str]]:
    """A branch with all that can be replaced, what that was, and notes on the rest.

    Raises ValueError with the reason if nothing can be.
    """
    spec = model.spec()
    if whole := builtin_equivalents.of_usgs_wrapper(spec):
        new = with_class(model, spec, str(whole.ours), whole.options, indent)
        return new, [(spec, whole)], ["Ours needs no wrapper, so that is gone."]
    if not (found := [part for part in spec.walk() if part.name in EQUIVALENTS]):
        if spec.name in relations():
            raise ValueError("it is ours already")
        check_name(spec.name)
        raise ValueError("it has no class of the engine's for a paper that we implement")
    done, kept = [], []
    for part in found:
        ours = builtin_equivalents.equivalent(part.name, arguments_given(part))
        try:
            model = _with_ours(model, part, ours, indent)
            done.append((part, ours))
        except ValueError as error:
            kept.append((part.name, error))
    if not done:
        raise ValueError("; ".join(dict.fromkeys(str(error) for _, error in kept)))
    return model, done, [f"{name} stays: {error}." for name, error in kept]


def _with_ours(model: ModelText, part: GsimSpec, ours: Equivalent, indent: str) -> ModelText:
    """With ours for one part: by its options or, if a wrapper drops those, as a named variant."""
    if not ours.ours:
        raise ValueError(f"no class of ours is the same ground-motion model, since {ours.reason}")
    try:
        before = _gsims(model.spec())
    except ValueError as error:
        raise ValueError(f"the engine cannot build it as it stands ({error})") from error
    meant = _alone(part)
    if not any(
        type(each) is type(meant)
        and builtin_equivalents.arguments_of(each) == builtin_equivalents.arguments_of(meant)
        for each in before
    ):
        raise ValueError(f"the engine does not run {part.name} here with the arguments written")

    if part.name in TAVAKOLI_2008 and any(map(has_c1_corrected, _layers(model.spec()))):
        raise ValueError(
            "its wrapper corrects the engine's error at 0.3 s, and would make ours 37% low there. "
            "Take that factor out, and switch again"
        )

    count = sum(builtin_equivalents.is_instance(each, ours) for each in before)
    problem = f"drops the options of {ours}"
    for name, options in _spellings(part, ours):
        try:
            new = with_class(model, part, name, options, indent)
            after = _gsims(new.spec())
        except ValueError as error:
            problem = f"refuses {ours} ({error})"
            continue
        if sum(builtin_equivalents.is_instance(each, ours) for each in after) > count:
            return new
    bare = ", and no named variant stands for those options" if ours.options else ""
    raise ValueError(f"its wrapper {problem}{bare}")


def _spellings(part: GsimSpec, ours: Equivalent) -> Iterator[tuple[str, Any]]:
    if not (ours.options and part.key and part.path[-1] in DROP_OPTIONS):
        yield str(ours.ours), ours.options
    yield from ((name, {}) for name in builtin_equivalents.bare_names(ours))


def _alone(part: GsimSpec) -> GMPE:
    return GsimSpec(part.name, arguments_given(part)).build()


def measure(old: GsimSpec, new: GsimSpec, done: Done) -> tuple[Difference, tuple[str, ...]]:
    """How a branch changes, and which lost intensity measures an extended spectrum would restore.

    Raises ValueError with the reason if the change cannot be vouched for.
    """
    try:
        change = _difference(old, new, done)
    except NewModelFails as error:
        raise ValueError(f"ours cannot take its place here ({error})") from error
    except ValueError as error:
        raise ValueError(f"the engine cannot compute it, to compare ({error})") from error
    if change.unexplained:
        raise ValueError(f"ours would differ for no known cause: {change.unexplained}")
    if not (change.lost and any(builtin_equivalents.can_extend(ours) for _, ours in done)):
        return change, ()

    longer = [
        (part, e.plus(**EXTENDED) if builtin_equivalents.can_extend(e) else e) for part, e in done
    ]
    spec = old
    for part, ours in longer:
        spec = spec.replaced(part, str(ours.ours), ours.options, arguments_given(part))
    try:
        still = _difference(old, spec, longer).lost
    except ValueError:  # from a wrapper that takes no options
        return change, ()
    return change, tuple(imt for imt in change.lost if imt not in still)


def _difference(old: GsimSpec, new: GsimSpec, done: Done) -> Difference:
    # AvgPoeGMPE has no median and sigma of its own: the engine averages its models' hazard.
    if not old.files() and all(part.name != "AvgPoeGMPE" for part in old.walk()):
        return difference(old.build(), new.build())
    change = worst(
        [difference(_alone(part), builtin_equivalents.instance(ours)) for part, ours in done]
    )
    return change._replace(notes=(*change.notes, "Its classes were measured without the wrapper."))
