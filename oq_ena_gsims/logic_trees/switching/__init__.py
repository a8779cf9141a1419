"""Move a logic tree from the engine's classes to ours."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core.relation import arguments
from ...engine.builtin_equivalents import EXTENDED
from ...engine.gsim_spec import GsimSpec
from ...engine.logic_tree_xml import read_sets
from ...files.file_types import GROUND_MOTION_TREE
from ...files.safe_write import check_output, whole_file
from .compare_gsims import Difference, Largest
from .replace_gsim import measure, rewritten
from .set_options import OptionsChange, check_options, with_options
from .toml_edit import ModelText
from .xml_edit import Document


@dataclass(frozen=True)
class SwitchedBranch:
    """What `switch` did with one branch. `str()` gives it in words."""

    region: str
    branch_id: str
    #: Of its model, in the old file.
    line: int
    old: str
    #: None for a branch that was left alone.
    new: str | None = None
    #: Why it was left alone.
    reason: str | None = None
    #: The largest differences, each with a `percent` of the old value and `where` it was found.
    median: Largest | None = None
    sigma: Largest | None = None
    #: Of the differences over 1%.
    causes: tuple[str, ...] = ()
    #: The measures that only the old model gives, and those that an extended spectrum restores.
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
    """Write the tree `old` to `output`, with our equivalent for each of the engine's classes.

    Every other byte is kept. With no `output`, it only says what would change.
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

    if output is not None:
        changes = [(s, text) for s, text in zip(slots, texts, strict=True) if text != s.model]
        data = document.with_models(changes)
        if [slot.model for slot in Document(data).slots()] != texts:
            raise ValueError(f"cannot change {old} in place: write its models without entities")
        with whole_file(output, [old], GROUND_MOTION_TREE) as temporary:
            temporary.write_bytes(data)
    return results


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
