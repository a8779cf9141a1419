"""Import the engine, which takes seconds, and minutes the first time."""

import gc
import sys
from collections.abc import Callable

from .installed import release_of as release_of


def start(on_compiling: Callable[[], None]) -> None:
    """Import the engine's models, and call `on_compiling` once if it has to compile."""
    if "openquake.hazardlib" in sys.modules:
        return
    from numba.core import event

    class Notice(event.Listener):
        given = False

        def on_start(self, event: object) -> None:
            if not self.given:
                self.given = True
                on_compiling()

        def on_end(self, event: object) -> None:
            pass

    gc.disable()  # an import makes many objects and little garbage
    try:
        with event.install_listener("numba:compile", Notice()):
            import openquake.hazardlib.gsim  # noqa: F401
    finally:
        gc.enable()
    gc.freeze()  # or each collection, and a large file causes many, walks all that it has loaded


def engine_version() -> str:
    from openquake.baselib import __version__

    return __version__
