"""`oq-ena plot`, for relations and trees."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from . import common

output = click.option("--output", type=Path, required=True, help="A .png, .svg or .pdf file.")
DISTANCES = click.Choice(("rjb", "rrup", "rhypo", "repi"))


@click.group(cls=common.EngineGroup)
def plot() -> None:
    """Plot ground-motion models, logic trees or a finished job."""


def of_models(command: Callable[..., Any]) -> Callable[..., Any]:
    for add in (
        common.input_flags,
        output,
        common.model_options,
        common.tree_flags,
        click.argument("names", nargs=-1, metavar="[NAME]..."),
    ):
        command = add(command)
    return command


def limits(low: float, high: float) -> Callable[..., Any]:
    return click.option(
        "--limits", type=(float, float), default=(low, high), show_default=True, help="The x range."
    )


def draw(
    kind: str,
    settings: dict[str, Any],
    names: tuple[str, ...],
    trees: tuple[str, ...],
    region: str | None,
    options: dict[str, str],
    output: Path,
    **flags: Any,
) -> None:
    from .. import plots

    subjects = common.load_models(names, options)
    is_design = bool(settings.get("percentiles") or settings.get("combine"))
    subjects += common.load_trees(trees, options, region, one_set=is_design)
    figure = getattr(plots, kind)(subjects, **settings, **common.given_inputs(**flags))
    plots.save(figure, output, common.tree_files(trees))


@plot.command()
@common.measures
@click.option(
    "--distance",
    "axis",
    type=DISTANCES,
    help="The distance on the x axis.  [default: the one that the ground-motion models read, or "
    "else rjb]",
)
@limits(1, 1000)
@of_models
def distance(
    imts: tuple[str, ...], axis: str | None, limits: tuple[float, float], **rest: Any
) -> None:
    """The median against distance."""
    draw("against_distance", {"imts": imts, "distance": axis, "limits": limits}, **rest)


@plot.command()
@common.measures
@limits(4, 8.5)
@of_models
def magnitude(imts: tuple[str, ...], limits: tuple[float, float], **rest: Any) -> None:
    """The median against magnitude."""
    draw("against_magnitude", {"imts": imts, "limits": limits}, **rest)


@plot.command()
@of_models
@common.design_flags
def spectrum(percentiles: tuple[float, ...], combine: str | None, **rest: Any) -> None:
    """The median, and any percentiles, against period."""
    draw(
        "spectra", {"percentiles": percentiles} | ({"combine": combine} if combine else {}), **rest
    )


@plot.command()
@click.option(
    "--against",
    type=click.Choice(("period", "magnitude", "distance")),
    default="period",
    show_default=True,
    help="What the x axis shows.",
)
@click.option(
    "--imt", "imts", multiple=True, help="An intensity measure, unless against period. Repeats."
)
@of_models
def sigma(against: str, imts: tuple[str, ...], **rest: Any) -> None:
    """The total sigma against period, magnitude or distance."""
    if against != "period":
        draw(f"against_{against}", {"sigma": True, "imts": imts or ["PGA"]}, **rest)
    elif imts:
        raise ValueError("--imt needs --against magnitude or --against distance")
    else:
        draw("spectra", {"sigma": True}, **rest)


COMMANDS = [plot]
