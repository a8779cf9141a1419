"""The one list of what can be found. Each code is declared beside the rule that finds it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any

from .finding import SEVERITIES, Finding


class Input(Flag):
    """What a rule needs besides ground-motion models and their sites."""

    NONE = 0
    #: A job's settings, its sites and a summary of its sources.
    SETTINGS = auto()
    #: The source files that those settings name.
    SOURCE_FILES = auto()
    #: A job that is yet to run, as `check.job.Job`.
    JOB_FILE = auto()
    #: Motions that are drawn or predicted one earthquake at a time, and not integrated.
    FIELDS = auto()
    #: A job's mean hazard, as `Study.hazard`.
    HAZARD = auto()
    #: A finished job or trial run, as `Study.finished`.
    FINISHED = auto()
    #: Runs of the engine.
    TRIAL = auto()
    #: The sites and return periods of a report.
    DESIGN = auto()


_BEFORE_A_RUN = Input.SETTINGS | Input.SOURCE_FILES | Input.JOB_FILE | Input.FIELDS
_OF_A_RUN = Input.SETTINGS | Input.SOURCE_FILES | Input.HAZARD | Input.FINISHED
#: The most that each command can have at hand.
ENTRY_POINTS = {
    "check": _BEFORE_A_RUN | _OF_A_RUN | Input.TRIAL,
    "--quick": _BEFORE_A_RUN,
    "report": _OF_A_RUN | Input.DESIGN,
    "predict": Input.FIELDS,
}


@dataclass(frozen=True, eq=False)
class Code:
    """A kind of finding. `declare` describes the fields."""

    name: str
    topic: str
    #: For each severity that it can have, from the gravest.
    meanings: Mapping[str, str]
    needs: Input
    replaces: Collection[str]
    reader: str
    first_page: bool
    always_printed: bool

    @property
    def entry_points(self) -> list[str]:
        """The commands that can give it."""
        found = [name for name, has in ENTRY_POINTS.items() if self.needs in has]
        is_noted = list(self.meanings) != ["information"]  # a prediction's notes leave that out
        return [name for name in found if name != "predict" or is_noted]

    def __call__(
        self, place: str, problem: str, remedy: str, *, severity: str = "", **more: Any
    ) -> Finding:
        """A finding of this kind, by default of its gravest severity. `more` are its fields."""
        gravest = next(iter(self.meanings))
        if (severity := severity or gravest) not in self.meanings:
            raise ValueError(f"{self.name} is not declared with the severity {severity}")
        if not set(more.get("replaces", ())) <= set(self.replaces):
            raise ValueError(f"{self.name} is not declared to replace {more['replaces']}")
        declared: dict[str, Any] = {
            "reader": self.reader or problem,
            "is_on_first_page": self.first_page or severity != "information",
            "replaces": self.replaces if severity == gravest else (),
        }
        return Finding(self.name, severity, place, problem, remedy, **declared | more)


#: Those of the modules imported so far. `applying.load` imports the rest.
CODES: dict[str, Code] = {}


def declare(
    name: str,
    topic: str,
    *,
    error: str = "",
    warning: str = "",
    information: str = "",
    needs: Input = Input.NONE,
    replaces: Collection[str] = (),
    reader: str = "",
    first_page: bool = False,
    always_printed: bool = False,
) -> Code:
    """Add a code to the list.

    :param name: the code, which is fixed for good once it is released
    :param topic: the heading that the manual lists it under
    :param error: when it is an error, in the manual's words. Left out, it never is
    :param warning: the same for a warning
    :param information: the same for information
    :param needs: the inputs that it needs, from which the commands that give it follow
    :param replaces: the codes that are only its consequences, when it is of its gravest severity
    :param reader: one sentence for a report's reader, unless each finding brings its own. In a
        rule on branches, `{models}` stands for the ground-motion models
    :param first_page: whether it changes how a result may be used, even as information
    :param always_printed: whether `check` prints it unasked, even as information
    """
    if name in CODES:
        raise ValueError(f"the code {name} is declared twice")
    meanings = {k: v for k, v in zip(SEVERITIES, (error, warning, information), strict=True) if v}
    if not meanings:
        raise ValueError(f"the code {name} has no meaning")
    CODES[name] = Code(name, topic, meanings, needs, replaces, reader, first_page, always_printed)
    return CODES[name]
