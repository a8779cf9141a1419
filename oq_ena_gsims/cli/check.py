"""`oq-ena check`."""

import textwrap
from pathlib import Path

import click


@click.command()
@click.argument("job_ini", type=Path)
def check(job_ini: Path) -> None:
    """Report what would go wrong in a job, without running it.

    The exit status is 1 only for what would stop the job or make its result wrong.
    """
    from ..check import check_job

    findings = check_job(job_ini)
    for finding in findings.itertuples():
        click.echo(f"{finding.place}: {finding.severity}")
        for text in (finding.problem, f"Remedy: {finding.remedy}"):
            click.echo(
                textwrap.indent(
                    textwrap.fill(text, 96, break_long_words=False, break_on_hyphens=False), "    "
                )
            )
    errors = int((findings["severity"] == "error").sum())
    click.echo(f"{job_ini}: {errors} error(s), {len(findings) - errors} warning(s)")
    if errors:
        raise SystemExit(1)


COMMANDS = [check]
