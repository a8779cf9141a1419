"""A source logic tree as it is written: which files and which changes each of its paths has.

The engine parses the sets. Following them is done here, so that its own way can be tested.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from openquake.commonlib import readinput

#: The kinds of set whose branches name files of sources.
ADDING = ("sourceModel", "extendModel")
#: The branch that a path takes in each set, by its place there, or -1 where the set does not apply.
Choice = tuple[int, ...]


def has_source_files(settings: Any) -> bool:
    """Whether a job's hazard comes from sources in files."""
    names_some = {"source_model_logic_tree", "source_model"} & set(settings.inputs)
    return bool(names_some) and "scenario" not in settings.calculation_mode


class SourceTree:
    def __init__(self, settings: Any) -> None:
        self.file: str | None = settings.inputs.get("source_model_logic_tree")
        #: The engine's `BranchSet`s. A job that names its source files directly has none.
        self.sets: list[Any] = (
            readinput.get_source_model_lt(settings).branchsets if self.file else []
        )
        self._direct = [] if self.file else [Path(x) for x in settings.inputs["source_model"]]

    def _applies(self, i: int, earlier: Sequence[int]) -> bool:
        wanted = self.sets[i].filters.get("applyToBranches")
        taken = (x.branches[k].branch_id if k >= 0 else "." for x, k in zip(self.sets, earlier))  # noqa: B905
        return not wanted or not set(wanted).isdisjoint(taken)

    def follow(self, branch_ids: Sequence[str]) -> tuple[Choice, list[str]]:
        """One of the engine's paths, and the IDs of any sets that apply to it but are not on it."""
        choice: list[int] = []
        rest, skipped = list(branch_ids), []
        for i, each in enumerate(self.sets):
            own = [branch.branch_id for branch in each.branches]
            applies = self._applies(i, choice)
            taken = next((name for name in rest if name in own), None) if applies else None
            choice.append(-1 if taken is None else own.index(taken))
            if taken is not None:
                rest.remove(taken)
            elif applies:
                skipped.append(each.id)
        return tuple(choice), skipped

    def models(self, earlier: Choice = ()) -> Iterator[Choice]:
        """A path for each way of choosing among the sets that name files."""
        i = len(earlier)
        if not any(each.uncertainty_type in ADDING for each in self.sets[i:]):
            yield earlier + (-1,) * (len(self.sets) - i)
            return
        for k in range(len(self.sets[i].branches)) if self._applies(i, earlier) else [-1]:
            yield from self.models((*earlier, k))

    def branches(self, choice: Choice) -> list[tuple[Any, Any]]:
        """The sets that apply on a path, each with its branch."""
        return [
            (each, each.branches[k]) for each, k in zip(self.sets, choice, strict=True) if k >= 0
        ]

    def files(self, choice: Choice) -> list[Path]:
        """A file that a path names twice is here twice."""
        adding = (b.value for each, b in self.branches(choice) if each.uncertainty_type in ADDING)
        folder = Path(self.file or "").parent
        return self._direct + [(folder / x).resolve() for text in adding for x in text.split()]

    def changing(self, source_id: str, region: str) -> tuple[int, ...]:
        """The places of the sets that change a source, on the paths to which they apply."""
        return tuple(
            i
            for i, each in enumerate(self.sets)
            if each.uncertainty_type not in (*ADDING, "dummy")
            and source_id in each.filters.get("applyToSources", [source_id])
            and region == each.filters.get("applyToTectonicRegionType", region)
        )

    def changes(self, choice: Choice, sets: Sequence[int]) -> list[tuple[str, Any]]:
        """The kind and the value of each change that some sets make on a path."""
        own = ((self.sets[i], choice[i]) for i in sets if choice[i] >= 0)
        return [(each.uncertainty_type, each.branches[k].value) for each, k in own]


def first_gap(choice: Choice) -> int:
    """The place of the first set that does not apply on a path, where the engine's changes end."""
    return (*choice, -1).index(-1)
