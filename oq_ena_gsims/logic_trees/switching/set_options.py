"""Set the user's options on each of our classes in one branch, and measure what that changes."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ... import relations
from ...core.options import show
from ...core.relation import arguments, base_class
from ...engine.builtin_equivalents import Equivalent, is_instance
from ...engine.gsim_spec import MIXTURE, GsimSpec
from ...engine.layers import unwrap
from ...engine.wrapper_effects import site_terms
from .compare_gsims import Largest, difference, worst
from .replace_gsim import DROP_OPTIONS, without_tables
from .toml_edit import ModelText, with_class


class OptionsChange(NamedTuple):
    """What the ``options`` of :func:`switch` did to one branch, apart from the switch itself.

    :param before: the ground-motion model before they were set. None if they changed nothing
    :param median: the largest change in the median, with its ``percent`` and the scenario ``where``
        it was found
    :param sigma: the same for the total sigma
    :param gained: the intensity measures that the branch gives only with them
    :param lost: those that it gives only without them
    :param not_set: in words, each option that a class could not take, and why
    """

    before: str | None = None
    median: Largest | None = None
    sigma: Largest | None = None
    gained: tuple[str, ...] = ()
    lost: tuple[str, ...] = ()
    not_set: tuple[str, ...] = ()

    def __str__(self) -> str:
        changes = {"median": self.median, "sigma": self.sigma} if self.before else {}
        lines = [f"With your options, {name}: {change}" for name, change in changes.items()]
        lines += [f"Your options add: {', '.join(self.gained)}"] * bool(self.gained)
        lines += [f"Your options take away: {', '.join(self.lost)}"] * bool(self.lost)
        return "\n  ".join([*lines, *(f"Not set: {words}." for words in self.not_set)])


def check_options(options: Mapping[str, Any]) -> None:
    """Refuse an option, or a value, that none of our classes takes."""
    known = [option for cls in relations().values() for option in cls.OPTIONS]
    for name, value in options.items():
        if not (alike := [option for option in known if option.name == name]):
            names = ", ".join(sorted({option.name for option in known}))
            raise ValueError(f"none of our classes has an option {name}. They have: {names}")
        if not any(option.accepts(value) for option in alike):
            raise ValueError(
                f"none of our classes takes {name} = {show(value)}. `oq-ena show NAME` lists the "
                "values that each one takes"
            )


def with_options(
    old: ModelText, options: Mapping[str, Any], indent: str, others: Sequence[GsimSpec | None]
) -> tuple[ModelText, OptionsChange]:
    """A branch with each option on every class of ours in it that takes it.

    `others` are the other branches of its set, none of which it may become.
    """
    model, pairs, refusals = old, [], []
    try:
        without_tables(old.spec()).build()
    except ValueError:
        return old, OptionsChange(
            not_set=(f"{arguments(options)}, since the engine cannot build this branch",)
        )
    for place, first in enumerate(list(model.spec().walk())):
        if first.name not in relations():
            if not first.inner():
                refusals.append(f"{arguments(options)} on {first.name}, which is not ours")
            continue
        start = _as_class(first)
        # An option may need another, as a conversion needs its magnitude scale.
        for some in (options, *({name: value} for name, value in options.items())):
            try:
                model = _set(model, place, some, indent)
                if some is options:
                    break
            except ValueError as error:
                if some is not options:
                    refusals.append(f"{arguments(some)} on {first.name}, since {error}")
        if (end := _as_class(list(model.spec().walk())[place])) != start:
            pairs.append((start.build(), end.build()))
    if not pairs:
        return old, OptionsChange(not_set=tuple(refusals))
    if _in_full(model.spec()) in [_in_full(each) for each in others if each]:
        words = f"{arguments(options)}, since it would then be the same as another branch"
        return old, OptionsChange(not_set=(words,))
    change = worst([difference(start, end) for start, end in pairs])
    gained = worst([difference(end, start) for start, end in pairs]).lost
    found = str(old.spec()), change.median, change.sigma, gained, change.lost, tuple(refusals)
    return model, OptionsChange(*found)


def _in_full(spec: GsimSpec) -> Any:
    """What a branch computes, whether by a named variant or by options."""
    try:
        return (_as_class(spec).name, spec.build().options) if spec.name in relations() else spec
    except ValueError:
        return spec


def _given(part: GsimSpec) -> dict[str, Any]:
    return {k: v for k, v in part.options.items() if k != MIXTURE}


def _as_class(part: GsimSpec) -> GsimSpec:
    """A named variant as the class that it stands for."""
    cls = relations()[part.name]
    return GsimSpec(base_class(cls).__name__, {**cls.FIXED, **_given(part)})


def _set(model: ModelText, place: int, options: Mapping[str, Any], indent: str) -> ModelText:
    part = list(model.spec().walk())[place]
    cls, whole = relations()[part.name], _as_class(part)
    for name, value in options.items():
        if not any(option.name == name and option.accepts(value) for option in cls.OPTIONS):
            raise ValueError("it has no such option or value")
    have = whole.build().options
    if not (added := {k: v for k, v in options.items() if have[k] != v}):
        return model
    wanted = GsimSpec(whole.name, {**whole.options, **added})
    wanted.build()  # for its refusal of options that do not go together
    outer = unwrap(without_tables(model.spec()).build(), ["PGA"])
    if "site" in added and site_terms(outer):
        raise ValueError("its wrapper adds a site term to the rock that it is for now")

    name, replaced = part.name, list(added.keys() & part.options.keys())
    if added.keys() & cls.FIXED.keys():  # the variant's name would contradict them
        name, added = whole.name, {**cls.FIXED, **added}
        replaced = list(added.keys() & part.options.keys())
    new = with_class(model, part, part.name, {}, indent, replaced)
    new = with_class(new, list(new.spec().walk())[place], name, added, indent, [])
    made = unwrap(without_tables(new.spec()).build()).cores()
    is_passed = any(is_instance(x.gsim, Equivalent(wanted.name, wanted.options)) for x in made)
    if not is_passed or (part.key and part.path[-1] in DROP_OPTIONS):
        raise ValueError("its wrapper drops options")
    return new
