"""An error that the engine raised, as text that can pass between processes."""

import re
import traceback
from typing import NamedTuple

#: The longest message that is quoted whole, in characters.
LONGEST = 400


class Frame(NamedTuple):
    file: str
    line: int


class Failure(NamedTuple):
    #: With the name of its type, as in `ValueError: ...`.
    message: str
    trace: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        # An error in a task comes back with its traceback at the head of its message.
        message = re.split(r'(?s)\n  File ".*\n    [^\n]*\n', str(error))[-1]
        kind = "" if message != str(error) else f"{type(error).__name__}: "
        return cls(kind + message.strip(), "".join(traceback.format_exception(error)))

    @property
    def said(self) -> str:
        """The message on one line, and cut if it is long."""
        text = " ".join(self.message.split())
        text = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text)  # numpy 2 names each number's type
        return text if len(text) < LONGEST else f"{text[:LONGEST]}…"

    @property
    def frames(self) -> list[Frame]:
        """The engine's statements that led to the error, from the one that failed outwards."""
        # Where one error was raised in handling another, the first is the cause.
        parts = re.split(r"\n(?:During handling|The above exception).*\n", self.trace)
        found = (re.findall(r'File "(.*)", line (\d+)', part)[::-1] for part in parts)
        frames = (Frame(file, int(line)) for part in found for file, line in part)
        return [frame for frame in frames if re.search(r"[\\/]openquake[\\/]", frame.file)]

    @property
    def pattern(self) -> str:
        """Matches the text of the same failure met again: its words, or its failing statement."""
        places = [f'File "{file}", line {line},' for file, line in self.frames[:1]]
        return "|".join(map(re.escape, [self.message, *places]))
