"""`oq-ena list` and `oq-ena show`."""

import textwrap

import click


@click.command("list")
@click.option(
    "--all",
    "everything",
    is_flag=True,
    help="Also list the named variants: class names that fix some options.",
)
def list_relations(everything: bool) -> None:
    """List this package's ground-motion relations."""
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
    """Describe the relation or named variant NAME: its reference, inputs, range and options."""
    from ..catalogue import catalogue, describe
    from ..core.options import value_label

    def say(text: str, first: str = "", rest: str = "  ") -> None:
        click.echo(textwrap.fill(text, 100, initial_indent=first, subsequent_indent=rest))

    found = describe(name)
    say(f"{found.name}: {found.summary}")
    click.echo()
    for heading, text in found.sections().items():
        say(f"{heading}: {text}")
    click.echo("\nOptions:")
    for option in found.options:
        say(f"{option.name}: {option.purpose}", "  ", "      ")
        for value, status, meaning in found.value_rows(option):
            setting = f"{option.name} {'' if value == value_label(None) else '= '}{value}"
            say(setting + f" ({status})" * bool(status) + f": {meaning}", "    ", "        ")
    click.echo("\nDifferences from the published paper:" + ("" if found.departures else " none"))
    for text in found.departures:
        say(text, "  - ", "    ")
    if names := [each.name for each in catalogue() if each.base == name]:
        click.echo()
        say(f"Named variants: {', '.join(names)}")


COMMANDS = [list_relations, show]
