"""`oq-ena check`."""

import json
import signal
import sys
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

#: In seconds. Away from a terminal, progress is printed after this long, then ever less often.
PATIENCE = 5


@click.command()
@click.argument("job_ini", type=Path)
@click.option("--quick", is_flag=True, help="Apply the rules alone, without the trial run.")
@click.option("--information", is_flag=True, help="Also print what the job assumes.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    default=120,
    show_default=True,
    help="Seconds after which the engine's runs end. It says what they could not measure.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="How to print the findings.",
)
def check(job_ini: Path, quick: bool, information: bool, timeout: float, form: str) -> None:
    """Find what would stop a job or make its result wrong, before you run it.

    It applies rules to the whole job, and then makes a trial run of a small sample of it in the
    engine. The exit status is 1 if there is an error, and otherwise 0.

    No findings means that no rule objected and that the sample ran. It does not show that the
    sources and ground-motion models suit your site.
    """
    from ..check import check_job
    from ..findings.codes import CODES

    # So that `kill` too ends the trial run and removes its files.
    earlier = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with _progress() as progress:
            findings = check_job(
                job_ini, rehearse=not quick, timeout=timeout, information=True, progress=progress
            )
    finally:
        signal.signal(signal.SIGTERM, earlier)
    errors, warnings = (int((findings["severity"] == each).sum()) for each in ("error", "warning"))
    rehearsal = findings.attrs["rehearsal"]
    if form == "json":
        report = {"job": str(job_ini), "errors": errors, "warnings": warnings}
        report |= {"rehearsal": rehearsal, "findings": findings.to_dict("records")}
        click.echo(json.dumps(report, indent=2))
    else:
        unprinted = 0
        for finding in findings.itertuples():
            if information or finding.severity != "information":
                _print(finding)
            elif CODES[finding.code].always_printed:
                click.echo(_filled(finding.problem))
            else:
                unprinted += 1
        if unprinted:
            click.echo(f"{unprinted} point(s) of information: --information prints them.")
        click.echo(f"{job_ini}: {errors} error(s), {warnings} warning(s). {rehearsal['summary']}")
    if errors:
        raise SystemExit(1)


def _filled(text: str) -> str:
    return textwrap.fill(text, 96, break_long_words=False, break_on_hyphens=False)


def _print(finding: Any) -> None:
    click.echo(f"{finding.place}: {finding.severity} [{finding.code}]")
    label = "" if finding.severity == "information" else "Remedy: "
    for text in filter(None, (finding.problem, label + finding.remedy)):
        click.echo(textwrap.indent(_filled(text), "    "))


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """Says on stderr what is being done. On a terminal it is one line, which goes at the end."""
    start = printed = time.monotonic()
    doing, width, is_showing = "", 0, False

    def show(words: str = "") -> None:
        nonlocal doing, printed, width, is_showing
        doing = words or doing
        if is_showing:  # the timer has broken in
            return
        is_showing = True
        line = f"{time.monotonic() - start:.0f} s: {doing}"[:79]
        if sys.stderr.isatty():
            click.echo(f"\r{line:{width}}", err=True, nl=False)
            width = len(line)
        elif time.monotonic() - printed > max(PATIENCE, 2 * (printed - start)):
            click.echo(line, err=True)
            printed = time.monotonic()
        is_showing = False

    try:
        with _every_second(show):
            yield show
    finally:
        if width:
            click.echo(f"\r{'':{width}}\r", err=True, nl=False)


@contextmanager
def _every_second(call: Callable[[], None]) -> Iterator[None]:
    """The engine's readers report nothing. A thread would keep the trial run from forking."""
    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return
    earlier = signal.signal(signal.SIGALRM, lambda *_: call())
    signal.siginterrupt(signal.SIGALRM, False)
    signal.setitimer(signal.ITIMER_REAL, 1, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)


COMMANDS = [check]
