"""Import the engine for the first time, and show its progress while it compiles."""

import time

from numba.core import event

SECONDS_BETWEEN_LINES = 10


class CompileProgress(event.Listener):
    def __init__(self) -> None:
        self.started = self.last_line = time.monotonic()
        self.count = 0

    def on_start(self, started: event.Event) -> None:
        function = started.data["dispatcher"].py_func
        if not function.__module__.startswith("openquake"):
            return
        self.count += 1
        if (now := time.monotonic()) - self.last_line >= SECONDS_BETWEEN_LINES:
            self.last_line = now
            print(
                f"  {now - self.started:3.0f} s: compiling function {self.count}, "
                f"{function.__module__}.{function.__name__}",
                flush=True,
            )

    def on_end(self, ended: event.Event) -> None:
        pass


def main() -> None:
    print("The engine now compiles its numerical functions. It does so only once, and takes")
    print("one to four minutes.", flush=True)
    progress = CompileProgress()
    with event.install_listener("numba:compile", progress):
        import openquake.calculators  # noqa: F401
    print(f"The engine is ready, after {time.monotonic() - progress.started:.0f} s.")


if __name__ == "__main__":
    main()
