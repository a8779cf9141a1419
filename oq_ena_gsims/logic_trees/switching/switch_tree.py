"""Switch each branch of a logic tree's file, and write the new file."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...engine.gsim_spec import GsimSpec, sort_key
from ...engine.logic_tree_xml import read_sets
from ...files.file_types import GROUND_MOTION_TREE
from ...files.safe_write import check_output, whole_file
from .compare_gsims import Difference
from .replace_gsim import measure, rewritten
from .set_options import OptionsChange, check_options, with_options
from .switched_branch import SwitchedBranch
from .toml_edit import ModelText
from .xml_edit import Document

REORDERED = (
    "The engine orders a set's ground-motion models by name, and the new names change that order. "
    "So in scenario and event-based jobs, events fall on other realizations: a single "
    "ground-motion field can change by several times, while the fields' statistics change only "
    "within sampling error. Classical results do not depend on the order."
)


def switch(
    old: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    options: Mapping[str, Any] | None = None,
) -> list[SwitchedBranch]:
    """Replace the engine's classes in a ground-motion logic tree with ours for the same papers.

    Each gets the options that make it the same ground-motion model. The rest of the file is kept
    byte for byte.

    :param old: the logic tree's XML file, which is not changed
    :param output: the file to write. With None, it only says what would change
    :param options: to set on each of our classes that takes them, such as ``{"site": "vs30"}``
    :returns: a :class:`SwitchedBranch` for each branch, in the file's order
    """
    options = GsimSpec("", options or {}).options
    check_options(options)
    if output is not None:
        check_output(output, [old], GROUND_MOTION_TREE)
    try:
        document = Document(Path(old).read_bytes())
    except ValueError as error:
        raise ValueError(f"{old} is not a logic tree: {error}") from error
    branches = [(xml, branch) for xml in read_sets(old) for branch in xml.branches]
    slots = document.slots()
    if not slots or len(slots) != len(branches):
        raise ValueError(f"{old} has no branch with an uncertaintyModel")

    results, texts = [], [slot.model for slot in slots]
    measured: dict[str, tuple[Difference, tuple[str, ...]]] = {}
    for n, (slot, (xml, branch)) in enumerate(zip(slots, branches, strict=True)):
        said = _spec_or_none(slot.model)
        name = str(said or " ".join(slot.model.text.split()))
        result = SwitchedBranch(xml.region or "", branch.id, branch.line, name)
        try:
            new, done, notes = rewritten(slot.model, slot.indent)
            for (its_set, other), text in zip(branches, texts, strict=True):
                if its_set is xml and _spec_or_none(text) == new.spec():
                    raise ValueError(
                        f"it would be the same as branch {other.id} (line {other.line}), "
                        "and the engine refuses duplicates. Merge them, adding their weights"
                    )
            if (key := repr(slot.model)) not in measured:
                measured[key] = measure(slot.model.spec(), new.spec(), done)
        except ValueError as error:
            result = replace(result, reason=str(error))
        else:
            change, restorable = measured[key]
            result = replace(
                result,
                new=str(new.spec()),
                median=change.median,
                sigma=change.sigma,
                causes=change.causes,
                lost=change.lost,
                restorable=restorable,
                notes=(*notes, *change.notes),
            )
            texts[n] = new
        if said and output is not None:
            result = replace(result, notes=result.notes + _files_left_behind(said, old, output))
        results.append(result)
    for n, (xml, _) in enumerate(branches if options else ()):
        others = [_spec_or_none(x) for i, x in enumerate(texts) if i != n and branches[i][0] is xml]
        texts[n], done_by_options = with_options(texts[n], options, slots[n].indent, others)
        results[n] = _with_options(results[n], texts[n], done_by_options)

    for xml in {id(xml): xml for xml, _ in branches}.values():
        members = [n for n, (its_set, _) in enumerate(branches) if its_set is xml]
        if _order([slots[n].model for n in members]) != _order([texts[n] for n in members]):
            n = next(n for n in members if results[n].new)
            results[n] = replace(results[n], notes=(*results[n].notes, REORDERED))

    if output is not None:
        changes = [(s, text) for s, text in zip(slots, texts, strict=True) if text != s.model]
        data = document.with_models(changes)
        if [slot.model for slot in Document(data).slots()] != texts:
            raise ValueError(f"cannot change {old} in place: write its models without entities")
        with whole_file(output, [old], GROUND_MOTION_TREE) as temporary:
            temporary.write_bytes(data)
    return results


def _order(models: list[ModelText]) -> list[int]:
    """The order in which the engine deals a rupture's events out to the branches of a set."""
    return sorted(range(len(models)), key=lambda n: sort_key(*models[n]))


def _with_options(
    result: SwitchedBranch, model: ModelText, change: OptionsChange
) -> SwitchedBranch:
    if change.before:
        lost, restorable = (
            tuple(imt for imt in each if imt not in change.gained)
            for each in (result.lost, result.restorable)
        )
        result = replace(
            result, new=str(model.spec()), reason=None, lost=lost, restorable=restorable
        )
    return replace(result, options=change)


def _spec_or_none(model: ModelText) -> GsimSpec | None:
    try:
        return model.spec()
    except ValueError:
        return None


def _files_left_behind(spec: GsimSpec, old: Any, output: Any) -> tuple[str, ...]:
    """A note for each file that a model finds beside the old tree, and would not beside the new."""
    before, after = (replace(spec, folder=str(Path(path).parent)) for path in (old, output))
    return tuple(
        f"It reads {file}, which is not beside the new tree."
        for file in spec.files()
        if before.located(file).exists() and not after.located(file).exists()
    )
