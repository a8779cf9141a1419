"""`oq-ena check`."""

import json
import signal
import sys
import textwrap
from pathlib import Path

import click


@click.command()
@click.argument("job_ini", type=Path)
@click.option("--quick", is_flag=True, help="Apply the rules alone, without the trial run.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    default=120,
    show_default=True,
    help="Seconds that the trial run may take.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="How to print the findings.",
)
def check(job_ini: Path, quick: bool, timeout: float, form: str) -> None:
    """Find what would stop a job or make its result wrong, before you run it.

    It applies rules to the whole job, and then makes a trial run of a small sample of it in the
    engine. The exit status is 1 if there is an error, and 0 if there are only warnings.
    """
    from ..check import check_job

    # So that `kill` too ends the trial run and removes its files.
    earlier = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        findings = check_job(job_ini, rehearse=not quick, timeout=timeout, information=True)
    finally:
        signal.signal(signal.SIGTERM, earlier)
    errors, warnings = (int((findings["severity"] == each).sum()) for each in ("error", "warning"))
    rehearsal = findings.attrs["rehearsal"]
    if form == "json":
        report = {"job": str(job_ini), "errors": errors, "warnings": warnings}
        report |= {"rehearsal": rehearsal, "findings": findings.to_dict("records")}
        click.echo(json.dumps(report, indent=2))
    else:
        for finding in findings.itertuples():
            click.echo(f"{finding.place}: {finding.severity} [{finding.code}]")
            label = "" if finding.severity == "information" else "Remedy: "
            for text in (finding.problem, label + finding.remedy):
                lines = textwrap.fill(text, 96, break_long_words=False, break_on_hyphens=False)
                click.echo(textwrap.indent(lines, "    "))
        click.echo(f"{job_ini}: {errors} error(s), {warnings} warning(s). {rehearsal['summary']}")
    if errors:
        raise SystemExit(1)


COMMANDS = [check]
