"""Keep what the engine logs as a warning, and print none of it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


class _Recorder(logging.Handler):
    def __init__(self, lines: list[str]) -> None:
        super().__init__(logging.WARNING)
        self.lines = lines

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.WARNING:
            self.lines.append(record.getMessage())


@contextmanager
def recorded(lines: list[str]) -> Iterator[None]:
    """Add each warning's text to `lines`, even inside `quietly`."""
    root = logging.root
    handlers, level, disabled = root.handlers, root.level, root.manager.disable
    root.handlers = [_Recorder(lines)]
    root.setLevel(logging.WARNING)
    logging.disable(logging.INFO)
    try:
        yield
    finally:
        root.handlers = handlers
        root.setLevel(level)
        logging.disable(disabled)
