"""Switch a logic tree from the engine's classes to ours."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core.relation import arguments
from ...engine.builtin_equivalents import EXTENDED
from ...engine.gsim_spec import GsimSpec, sort_key
from ...engine.logic_tree_xml import read_sets
from ...files.file_types import GROUND_MOTION_TREE
from ...files.safe_write import check_output, whole_file
from .compare_gsims import Difference, Largest
from .replace_gsim import measure, rewritten
from .set_options import OptionsChange, check_options, with_options
from .toml_edit import ModelText
from .xml_edit import Document

REORDERED = (
    "The engine orders a set's models by name, and the new names change that order. So in "
    "scenario and event-based jobs each branch gets other events and random numbers: single "
    "ground-motion fields change, even by several times, and their statistics change within "
    "sampling error. Classical results do not depend on the order."
)


@dataclass(frozen=True)
class SwitchedBranch:
    """What :func:`switch` did with one branch. ``str()`` gives it in words.

    :param region: the tectonic region of its branch set
    :param branch_id: its ``branchID``
    :param line: the line of its ground-motion model in the old file, from 1
    :param old: the ground-motion model that it had
    :param new: the one that it has now, or None if it was left alone
    :param reason: why it was left alone
    :param median: the largest change in the median, with its ``percent`` of the old value and the
        scenario ``where`` it was found
    :param sigma: the same for the total standard deviation
    :param causes: why the two differ, wherever that is by over 1%
    :param lost: the intensity measures that only the old ground-motion model gives
    :param restorable: those of them that ``spectrum = "extended"`` would give again
    :param notes: what else a job may notice
    :param options: what the ``options`` of :func:`switch` changed. ``median`` and ``sigma`` above
        leave that out. None if no options were given
    """

    region: str
    branch_id: str
    line: int
    old: str
    new: str | None = None
    reason: str | None = None
    median: Largest | None = None
    sigma: Largest | None = None
    causes: tuple[str, ...] = ()
    lost: tuple[str, ...] = ()
    restorable: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    options: OptionsChange | None = None

    def __str__(self) -> str:
        heading = f"{self.branch_id} (line {self.line}): {self.old}".lstrip()
        notes = [f"Note: {note}" for note in self.notes]
        notes = [*filter(None, [str(self.options or "")]), *notes]
        if not (self.median and self.sigma):
            outcome = f"Now: {self.new}" if self.new else f"Left alone: {self.reason}"
            return "\n  ".join([heading, outcome, *notes])
        lines = [f"Now: {self.new}", f"Median: {self.median}", f"Sigma: {self.sigma}"]
        lines += [f"Cause, in {cause}." for cause in self.causes]
        if self.restorable:
            lines.append(
                f"Lost: {', '.join(self.restorable)}. To restore them add {arguments(EXTENDED)}, "
                "which is a method of ours and not the paper's."
            )
        if gone := [imt for imt in self.lost if imt not in self.restorable]:
            lines.append(f"Lost: {', '.join(gone)}, which no option restores.")
        return "\n  ".join([heading, *lines, *notes])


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
