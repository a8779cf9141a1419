"""`oq-ena list` and `oq-ena show`."""

import textwrap

import click


@click.command("list")
@click.option("--all", "everything", is_flag=True, help="List the bare names too.")
def list_relations(everything: bool) -> None:
    """List the relations."""
    from ..catalogue import catalogue

    shown = [each for each in catalogue() if everything or not each.base]
    width = max(len(each.name) for each in shown)
    for each in shown:
        click.echo(
            f"{each.name:{width}}  {each.summary.partition('. ')[0] if each.base else each.summary}"
        )


@click.command()
@click.argument("name")
def show(name: str) -> None:
    """Describe one relation, or one bare name."""
    from ..catalogue import catalogue, describe

    def say(text: str, first: str = "", rest: str = "  ") -> None:
        click.echo(textwrap.fill(text, 100, initial_indent=first, subsequent_indent=rest))

    found = describe(name)
    say(f"{found.name}: {found.summary}")
    click.echo()
    for heading, text in (found.paragraphs | found.facts()).items():
        say(f"{heading}: {text}")
    click.echo("\nOptions:")
    for option, default, values, meaning in found.option_rows():
        say(f"{option} = {default} ({values})", "  ", "    ")
        say(meaning, "      ", "      ")
    click.echo("\nDepartures from the print:" + ("" if found.departures else " none"))
    for text in found.departures:
        say(text, "  - ", "    ")
    if names := [each.name for each in catalogue() if each.base == name]:
        click.echo()
        say(f"Bare names: {', '.join(names)}")


COMMANDS = [list_relations, show]
