"""What `switch` says that it did with one branch."""

from dataclasses import dataclass

from ...core.relation import arguments
from ...engine.builtin_equivalents import EXTENDED
from .compare_gsims import Largest
from .set_options import OptionsChange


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
                "which is this package's method, not the paper's."
            )
        if gone := [imt for imt in self.lost if imt not in self.restorable]:
            lines.append(f"Lost: {', '.join(gone)}, which no option restores.")
        return "\n  ".join([heading, *lines, *notes])
